import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

/** The URL of a compiled file of src, as source text. */
export const built = (path) => JSON.stringify(new URL(`../../dist/src/${path}`, import.meta.url));

/**
 * Runs `body` in a process of its own, since loading a script patches `process`. The body has
 * `load(name)`, `catalog`, `logged` and `until(condition)`, and what it returns is `result`.
 */
export function inChild(folder, body, { env = {} } = {}) {
  const script = `
    import * as fs from 'node:fs';
    import { Catalog } from ${built('catalog/catalog.js')};
    import { hostFor } from ${built('plugin-runtime/plugin-host.js')};
    const logged = [];
    const reporter = { log: ({ level, source, text }) => logged.push(level + ' ' + source + ' ' + text) };
    const limits = { blockMs: 10_000, setupMs: 10_000 };
    const catalog = new Catalog(limits, reporter);
    const load = (name) => catalog.load(name);
    const until = async (condition) => {
      while (!condition()) await new Promise((resolve) => setTimeout(resolve, 2));
    };
    fs.writeSync(3, JSON.stringify((await (async () => { ${body} })()) ?? null));`;
  const { status, stdout, stderr, output } = spawnSync(
    process.execPath,
    ['--input-type=module', '-e', script],
    {
      cwd: folder,
      env: {
        ...process.env,
        XDG_CONFIG_HOME: folder,
        XDG_CACHE_HOME: join(folder, 'cache'),
        ...env,
      },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      encoding: 'utf8',
      timeout: 30_000,
      killSignal: 'SIGKILL',
    },
  );
  return { status, printed: stdout + stderr, result: output[3] ? JSON.parse(output[3]) : stderr };
}
