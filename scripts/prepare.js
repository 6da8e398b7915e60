// npm's `prepare` script: builds the package, and makes `npm install -g git+URL` work.
//
// npm prepares a git dependency by running `npm install` in a temporary clone. That second npm
// inherits `--global`, so it installs no development dependencies, and it replaces the package's
// global folder with a link to the clone, which is about to be deleted. This script undoes both.
// The package has a `bundleDependencies` for the same reason: only then does the first npm wait for
// it before unpacking the other dependencies into the folder that gets replaced.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const { env } = process;
const isGlobal = env.npm_config_global === 'true' || env.npm_config_location === 'global';
const isTemporaryClone = Boolean(env._PACOTE_NO_PREPARE_);
const GLOBAL_PACKAGES = process.platform === 'win32' ? 'node_modules' : 'lib/node_modules';

function npm(args) {
  // On Windows `npm` is a batch file, which cannot be run without a shell.
  const isScript = /\.[cm]?js$/.test(env.npm_execpath);
  const [program, ...first] = [...(isScript ? [process.execPath] : []), env.npm_execpath];
  execFileSync(program, [...first, ...args], { cwd: root, stdio: 'inherit' });
}

function removeLinkToClone() {
  const folder = join(env.npm_config_global_prefix, GLOBAL_PACKAGES, env.npm_package_name);
  const isLink = lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(folder) !== realpathSync(root)) return;
  unlinkSync(folder);
  mkdirSync(folder);
}

if (isGlobal && isTemporaryClone) {
  // The first npm runs this script again as it packs the clone, and that run builds.
  removeLinkToClone();
} else {
  if (isGlobal && !existsSync(join(root, 'node_modules', 'typescript'))) {
    const local = ['--global=false', '--location=project', '--include=dev', '--include=optional'];
    npm(['ci', ...local, '--ignore-scripts', '--no-audit', '--no-fund']);
  }
  npm(['run', 'build']);
}
