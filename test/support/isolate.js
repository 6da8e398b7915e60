// Runs before each test file: nothing a test does may reach the user's files, player or speakers.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll } from 'vitest';

const home = mkdtempSync(join(tmpdir(), 'chainplay-test-'));
for (const kind of ['CONFIG_HOME', 'CACHE_HOME', 'STATE_HOME', 'DATA_HOME', 'RUNTIME_DIR']) {
  process.env[`XDG_${kind}`] = mkdtempSync(join(home, 'xdg-'));
}
process.env.TEST_SCRATCH = home;
process.env.PULSE_SERVER = `unix:${join(home, 'no-server')}`;
process.env.ALSA_CONFIG_PATH = '/dev/null';
// Listing the installed LV2 plugins takes seconds with an empty cache.
process.env.LV2_PATH = join(home, 'no-lv2');
delete process.env.CHAINPLAY_PLUGIN_PATH;
delete process.env.CHAINPLAY_SOCKET;
delete process.env.DBUS_SESSION_BUS_ADDRESS;
for (const name of Object.keys(process.env)) {
  if (/^(https?|no)_proxy$/i.test(name)) delete process.env[name];
}

fc.configureGlobal({ seed: 123, numRuns: 50 });
afterAll(() => rmSync(home, { recursive: true, force: true }));
