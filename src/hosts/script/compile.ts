import { readFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildFailure, build, type Plugin, type PluginBuild, transform } from 'esbuild';
import { LoadError } from '../loaded-plugin.js';

/** A plugin and its own imports as the body of one async function, which can be run many times. */
export interface Compiled {
  code: string;
  /** With absolute paths. */
  sourceMap: string;
  files: string[];
  /** What the code will ask `__chainplay.modules` for: `node:` names, file URLs and our exports. */
  externals: string[];
}

const ROOT = resolve('/');
const EXTERNAL = 'external';

/** Packages stay out of the bundle: they may be native, or large, and are not being edited. */
function externals(found: Set<string>): Plugin {
  const setup = (bundler: PluginBuild): void => {
    bundler.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData === EXTERNAL) return undefined;
      if (isBuiltin(path)) return { path: path.replace(/^(node:)?/, 'node:'), namespace: EXTERNAL };
      if (/^chainplay\/(plugin|dsp)$/.test(path)) return { path, namespace: EXTERNAL };
      const file = await bundler.resolve(path, { kind, resolveDir, pluginData: EXTERNAL });
      if (!/[\\/]node_modules[\\/].*\.[cm]?js$/.test(file.path)) return undefined;
      return { path: pathToFileURL(file.path).href, namespace: EXTERNAL };
    });
    bundler.onLoad({ filter: /./, namespace: EXTERNAL }, ({ path }) => {
      found.add(path);
      return { contents: `module.exports = __chainplay.modules[${JSON.stringify(path)}]` };
    });
  };
  return { name: 'externals', setup };
}

/** An editor on Windows may save UTF-16. */
function decode(bytes: Buffer): string {
  const encoding = { 65534: 'utf-16le', 65279: 'utf-16be' }[(bytes[0] << 8) | bytes[1]];
  return new TextDecoder(encoding).decode(bytes);
}

/** Reads each source file, and gives it the `import.meta` that it would have on its own. */
function sources(found: Set<string>): Plugin {
  const setup = (bundler: PluginBuild): void => {
    bundler.onLoad({ filter: /./, namespace: 'file' }, async ({ path }) => {
      found.add(path);
      if (!/\.[cm]?[jt]s$/.test(path)) return undefined;
      const loader = path.endsWith('ts') ? 'ts' : 'js';
      const contents = decode(await readFile(path));
      if (!contents.includes('import.meta')) return { contents, loader };
      const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
      const define = { 'import.meta': JSON.stringify(meta) };
      const options = { loader, define, sourcefile: path, sourcemap: 'inline' } as const;
      // On a syntax error the bundler is given the text as it is, and reports the error itself.
      const result = await transform(contents, options).catch(() => undefined);
      return result ? { contents: result.code } : { contents, loader };
    });
  };
  return { name: 'sources', setup };
}

function toLoadError(error: unknown, file: string, files: Set<string>): LoadError {
  const { location, text } = (error as BuildFailure).errors?.[0] ?? { text: String(error) };
  const isInSource = location && !location.file.endsWith('<stdin>');
  const where = isInSource ? resolve(ROOT, location.file) : file;
  // An import that is missing now may be saved in a moment.
  const missing = /^Could not resolve "(\.[^"]*)"/.exec(text)?.[1];
  const stem = missing && resolve(dirname(where), missing).replace(/\.[cm]?[jt]s$/, '');
  const awaited = stem ? ['.ts', '.js', '.mjs', ''].map((extension) => stem + extension) : [];
  const place = isInSource ? `${where}:${location.line}:${location.column + 1}` : where;
  return new LoadError(`${place}: ${text}`, [...files, ...awaited], error);
}

/** esbuild works in a process of its own, so compiling takes no time from the audio. */
export async function compile(file: string): Promise<Compiled> {
  const [files, modules] = [new Set([file]), new Set<string>()];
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
      // Lowered to calls of `then`, each stretch of an async function runs under the watchdog.
      supported: { 'async-await': false, 'top-level-await': true, 'dynamic-import': false },
      tsconfigRaw: {},
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [externals(modules), sources(files)],
    });
    const text = (suffix: string): string =>
      outputFiles.find(({ path }) => path.endsWith(suffix))?.text ?? '';
    const map: { sources: string[] } = JSON.parse(text('.map'));
    map.sources = map.sources.map((source) => resolve(ROOT, decodePath(source)));
    return {
      code: text('.js'),
      sourceMap: JSON.stringify(map),
      files: [...files],
      externals: [...modules],
    };
  } catch (error) {
    throw toLoadError(error, file, files);
  }
}

function decodePath(source: string): string {
  try {
    return decodeURIComponent(source.replace(/^file:\/\//, ''));
  } catch {
    return source;
  }
}
