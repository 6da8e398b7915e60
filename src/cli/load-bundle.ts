// Loads the bundled command line (scripts/bundle.js) from bytecode that the build has saved. Node's
// own compile cache needs Node 22, and helps only from the second start on.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';

/**
 * The bundle's subfolder of bytecode. V8 does not notice every difference between two releases of
 * Node, so any other release compiles the source.
 */
export const BYTECODE_FOLDER = `bytecode-${process.version}-${process.arch}`;

/** Compiles a chunk to a function. V8 ignores `cachedData` if it is cut short or does not fit. */
export function compileChunk(filename: string, cachedData?: Buffer): Script {
  const source = readFileSync(filename, 'utf8');
  const wrapped = `(function(module,require,__filename,__import){${source}\n})`;
  return new Script(wrapped, { filename, cachedData });
}

function readBytecode(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/** Returns a `require` for the chunks in `folder`, which it takes as `./NAME`. */
export function requireFromBundle(folder: string): (name: string) => unknown {
  const requirePackage = createRequire(join(folder, 'main.cjs'));
  // Code that comes from bytecode cannot use `import()` itself, so the chunks call this.
  const importPackage = (name: string): Promise<unknown> => import(name);
  const modules = new Map<string, { exports: unknown }>();

  function requireChunk(name: string): unknown {
    if (!name.startsWith('./')) return requirePackage(name);
    const known = modules.get(name);
    if (known) return known.exports;
    const module = { exports: {} };
    const filename = join(folder, name);
    const script = compileChunk(filename, readBytecode(join(folder, BYTECODE_FOLDER, name)));
    modules.set(name, module);
    try {
      script.runInThisContext()(module, requireChunk, filename, importPackage);
    } catch (error) {
      // A chunk that needs a missing library must fail again the next time.
      modules.delete(name);
      throw error;
    }
    return module.exports;
  }
  return requireChunk;
}
