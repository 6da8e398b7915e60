// Compiles each assembly/NAME.ts to dist/wasm/NAME.wasm. Subfolders hold what the modules import.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const sourceFolder = join(root, 'assembly');
const outputFolder = join(root, 'dist', 'wasm');

// The modules work on addresses that their callers lay out, so they need no garbage collector.
const FLAGS = ['-O3', '--noAssert', '--enable', 'simd', '--runtime', 'stub', '--use', 'abort='];

/** Changes with the compiler, its flags or any source that the module can import. */
function fingerprint(files) {
  const compiler = readFileSync(fileURLToPath(import.meta.resolve('assemblyscript/package.json')));
  const hash = createHash('sha256').update(compiler).update(FLAGS.join(' '));
  for (const file of files) hash.update(file).update(readFileSync(join(sourceFolder, file)));
  return hash.digest('hex');
}

async function compile(file, target) {
  const { main } = await import('assemblyscript/asc');
  const partial = `${target}.${process.pid}`;
  const { error } = await main(
    [join('assembly', file), '--baseDir', root, '-o', partial, ...FLAGS],
    {
      stderr: process.stderr,
    },
  );
  if (!error) renameSync(partial, target);
  return !error;
}

const sources = readdirSync(sourceFolder, { recursive: true })
  .filter((file) => file.endsWith('.ts') && statSync(join(sourceFolder, file)).isFile())
  .sort();
const imported = sources.filter((file) => /[\\/]/.test(file));

mkdirSync(outputFolder, { recursive: true });
for (const file of sources.filter((source) => !imported.includes(source))) {
  const target = join(outputFolder, file.replace(/\.ts$/, '.wasm'));
  const stamp = `${target}.stamp`;
  const wanted = fingerprint([file, ...imported]);
  if (existsSync(target) && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) continue;
  if (await compile(file, target)) writeFileSync(stamp, wanted);
  else process.exitCode = 1;
}
