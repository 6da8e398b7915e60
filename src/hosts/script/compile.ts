import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildFailure, build, type Plugin, type PluginBuild, stop, transform } from 'esbuild';
import { LoadError } from '../../plugin-runtime/loaded-plugin.js';
import { causeOf } from '../../system/errors.js';
import { externals } from './externals.js';

/** A plugin bundled with its local imports into a function body, which sets `__chainplay.done`. */
export interface Compiled {
  code: string;
  /** The source map as JSON, with absolute paths. */
  sourceMap: string;
  files: string[];
  /**
   * The keys that the code reads from `__chainplay.modules`: `node:` names, URLs and our exports.
   */
  externals: string[];
}

const ROOT = resolve('/');
const BANNER = `'use strict'; __chainplay.done = (async () => {`;

/** Decodes a source file, which an editor on Windows may have saved as UTF-16. */
function decode(bytes: Buffer): string {
  const encoding = { 65534: 'utf-16le', 65279: 'utf-16be' }[(bytes[0] << 8) | bytes[1]];
  return new TextDecoder(encoding).decode(bytes);
}

/** Reads each source file, and gives it the `import.meta` and `__dirname` that it would have on its own. */
function sources(found: Set<string>): Plugin {
  const setup = (bundler: PluginBuild): void => {
    bundler.onLoad({ filter: /./, namespace: 'file' }, async ({ path }) => {
      found.add(path);
      if (!/\.[cm]?[jt]s$/i.test(path)) return undefined;
      const loader = /ts$/i.test(path) ? 'ts' : 'js';
      const contents = decode(await readFile(path));
      if (!/import\.meta|__dirname|__filename/.test(contents)) return { contents, loader };
      const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
      const define = {
        'import.meta': JSON.stringify(meta),
        __filename: JSON.stringify(meta.filename),
        __dirname: JSON.stringify(meta.dirname),
      };
      const options = { loader, define, sourcefile: meta.url, sourcemap: 'inline' } as const;
      // On a syntax error the bundler is given the text as it is, and reports the error itself.
      const result = await transform(contents, options).catch(() => undefined);
      return result ? { contents: result.code } : { contents, loader };
    });
  };
  return { name: 'sources', setup };
}

/** Lists the paths to watch for a missing import to be saved or installed. */
function awaitedFiles(name: string, folder: string): string[] {
  if (!name.startsWith('.')) return ['.', '..'].map((up) => resolve(folder, up, 'node_modules'));
  const stem = resolve(folder, name).replace(/\.[cm]?[jt]s$/, '');
  return ['.ts', '.js', '.mjs', ''].map((extension) => stem + extension);
}

function toLoadError(error: unknown, file: string, files: Set<string>): LoadError {
  const { location, text } = (error as BuildFailure).errors?.[0] ?? { text: String(error) };
  if (!location || location.file.endsWith('<stdin>')) {
    return new LoadError(`${file}: ${text}`, [...files], error);
  }
  const where = resolve(ROOT, location.file);
  const missing = /^Could not resolve "(.*)"/.exec(text)?.[1];
  const awaited = missing ? awaitedFiles(missing, dirname(where)) : [];
  // esbuild counts a column in bytes.
  const column = Buffer.from(location.lineText).toString('utf8', 0, location.column).length + 1;
  const message = `${where}:${location.line}:${column}: ${text}`;
  return new LoadError(message, [...files, ...awaited], error);
}

let restarts = 0;

/** Bundles a plugin. esbuild runs in its own process, so compiling does not delay the audio. */
export async function compile(file: string, mayRetry = true): Promise<Compiled> {
  const [files, modules] = [new Set([file]), new Set<string>()];
  const restartsBefore = restarts;
  try {
    const { outputFiles } = await build({
      stdin: {
        contents: `import * as all from ${JSON.stringify(file)}; __chainplay.exported = all;`,
        resolveDir: dirname(file),
      },
      absWorkingDir: ROOT,
      outfile: 'plugin.js',
      write: false,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: `node${process.versions.node}`,
      supported: { 'dynamic-import': false },
      define: { 'process.nextTick': '__nextTick' },
      banner: { js: BANNER },
      footer: { js: '})();' },
      tsconfigRaw: {},
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [externals(modules), sources(files)],
    });
    const text = (suffix: string): string =>
      outputFiles.find(({ path }) => path.endsWith(suffix))?.text ?? '';
    const { code, map: mapText } = await lowerAwaits(text('.js'), text('.map'));
    const map: { sources: string[] } = JSON.parse(mapText);
    map.sources = map.sources.map((source) => resolve(ROOT, decodePath(source)));
    return {
      code,
      sourceMap: JSON.stringify(map),
      files: [...files],
      externals: [...modules],
    };
  } catch (error) {
    if (!mayRetry || !/^The service (was stopped|is no longer running)/.test(causeOf(error))) {
      throw toLoadError(error, file, files);
    }
    // esbuild's process was killed. esbuild starts a new one only after `stop` is called.
    if (restarts === restartsBefore) {
      restarts++;
      await stop();
    }
    return compile(file, false);
  }
}

/**
 * Rewrites `await` as calls of `then`, so that each part of an async function runs under the
 * watchdog. This needs a second pass: a top-level `await` can be lowered only inside a function.
 */
async function lowerAwaits(code: string, map: string): Promise<{ code: string; map: string }> {
  if (!/\b(async|await)\b/.test(code.slice(BANNER.length))) return { code, map };
  const url = `data:application/json;base64,${Buffer.from(map).toString('base64')}`;
  return transform(`${code}\n//# sourceMappingURL=${url}`, {
    supported: { 'async-await': false },
    sourcemap: 'external',
    sourcesContent: false,
  });
}

function decodePath(source: string): string {
  try {
    return decodeURIComponent(source.replace(/^file:\/\/(\/(?=[a-z](:|%3a)))?/i, ''));
  } catch {
    return source;
  }
}
