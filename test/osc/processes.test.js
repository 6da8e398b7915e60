import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { skipUnless } from '../support/needs.js';
import { isRunning } from '../support/processes.js';
import { until } from '../support/sound-server.js';
import { KNOBS, plainUi, playing } from './rig.js';

const withUi = (file) => KNOBS.replace('params:', `ui: { file: '${file}' }, params:`);
/** A UI that reports on itself, and then ignores every message. */
const STUBBORN = `import { writeFileSync } from 'node:fs';
import { UiClient } from 'chainplay/plugin-ui';
const ui: UiClient = await UiClient.connect();
const { pid, argv, env } = process;
writeFileSync('told.json', JSON.stringify({ pid, args: argv.slice(3), display: env.DISPLAY }));
process.on('SIGTERM', () => {});
setInterval(() => {}, 1000);
ui.sendUpdateRequest();`;

/** Its level is whatever the UI has put in the shared memory; it answers in the second number. */
const sharing = (answer) => `let shared;
export default {
  name: 'sharing',
  ui: {
    file: 'ui/main.ts',
    attach(memory) { shared = new Float32Array(memory); shared[1] = ${answer}; },
    detach() { globalThis.kept = shared; shared = undefined; console.log('detached'); },
  },
  init: ({ next }) => ({
    playSamples(block) {
      if (globalThis.kept) globalThis.kept[2]++;
      for (const channel of block.samples) channel.fill(shared?.[0] ?? 0.125);
      return next.playSamples(block);
    },
  }),
};`;
const SHARER = `import { writeFileSync } from 'node:fs';
import { UiClient } from 'chainplay/plugin-ui';
const ui = await UiClient.connect();
const send = ui.sendConfigure.bind(ui);
let ticket = '';
ui.sendConfigure = (key, value) => send(key, (ticket = value));
const shared = new Float32Array(await ui.allocateSharedMemory(12));
shared[0] = 0.5;
ui.attached$.subscribe((isAttached) => {
  if (isAttached) writeFileSync('told.json', JSON.stringify({ pid: process.pid, ticket }));
});
setInterval(() => shared[1] === 2 && shared.fill(0.75), 10).unref();
ui.sendUpdateRequest();`;

async function told({ home }) {
  const file = join(home.cwd, 'told.json');
  await until(() => existsSync(file) && readFileSync(file, 'utf8'));
  return JSON.parse(readFileSync(file));
}

const onLinux = (context) => skipUnless(context, process.platform === 'linux', 'needs /proc');
const segmentExists = (ticket) =>
  new RegExp(`^ *\\d+ +${Number.parseInt(ticket, 16)} `, 'm').test(
    readFileSync('/proc/sysvipc/shm', 'latin1'),
  );

test.for([
  ['quit', (player) => player.call('chain.ui', { id: 'it', action: 'quit' })],
  ['its filter', (player) => player.call('chain.remove', { id: 'it' })],
  ['the player', (player) => player.quit()],
  ['a player that is killed', (player) => player.cli.child.kill('SIGKILL')],
])("a window opens once, on the caller's display, and ends with %s", async ([, end], context) => {
  onLinux(context);
  const files = { 'knobs.js': withUi('ui/main.ts'), 'ui/main.ts': STUBBORN };
  const player = await playing(['./knobs.js,id=it'], { files, env: { DISPLAY: '' } });
  const env = { ...player.home.env, DISPLAY: 'of-the-caller' };
  expect((await runCli(['ctl', 'chain', 'ui', 'it'], { env })).status).toBe(0);
  const { pid, ...rest } = await told(player);
  expect(rest).toEqual({ args: ['knobs.js', 'knobs', 'it'], display: 'of-the-caller' });
  await player.call('chain.reload', { id: 'it' });
  await player.call('chain.ui', { id: 'it' });
  expect([(await told(player)).pid, isRunning(pid)]).toEqual([pid, true]);
  await end(player);
  await until(() => !isRunning(pid));
});

test.for([
  ['throws', "throw new Error('no paint');", /main\.ts ended with status 1: Error: no paint/],
  ['does not parse', '\nlet = = 1;', /main\.ts:2:\d+: ERROR: Unexpected "="/],
  ['is missing', undefined, /main\.ts: no such file/],
])('a UI that %s is named with the cause, and the music goes on', async ([, code, message]) => {
  const files = { 'knobs.js': withUi('ui/main.ts'), ...(code && { 'ui/main.ts': code }) };
  const player = await playing(['./knobs.js'], { files });
  await expect(player.call('chain.ui', { id: 'knobs' })).rejects.toThrow(message);
  expect(await player.call('status')).toMatchObject({ state: 'playing' });
});

test("an executable is found beside the plugin, by DSSI's rule", async () => {
  const script = (word) => `#!/bin/sh\necho ${word} >&2; exit 3`;
  const files = {
    'lib.js': KNOBS,
    ...{ 'lib/knobs': script('bare'), 'lib/knobs_a': script('not executable') },
    ...{ 'lib/knobs_sh': script('label'), 'lib/lib_a': script('library') },
  };
  const player = await playing(['./lib.js'], { files, isStopped: true });
  const mode = (name, bits) => chmodSync(join(player.home.cwd, 'lib', name), bits);
  for (const name of ['knobs', 'knobs_sh', 'lib_a']) mode(name, 0o755);
  await expect(player.call('chain.ui', { id: 'knobs' })).rejects.toThrow('status 3: label');
  mode('knobs_sh', 0o644);
  await expect(player.call('chain.ui', { id: 'knobs' })).rejects.toThrow('status 3: library');
});

test('shared memory goes both ways, outlasts a reload, is taken once and dies with its UI', async (context) => {
  onLinux(context);
  const files = { 'sharing.js': sharing(1), 'ui/main.ts': SHARER };
  const player = await playing(['./sharing.js', './sharing.js,id=twin'], { files });
  await player.call('chain.bypass', { id: 'twin' });
  await player.call('chain.ui', { id: 'sharing' });
  const { pid, ticket } = await told(player);
  await player.sounds(0.5);
  writeFileSync(join(player.home.cwd, 'sharing.js'), sharing(2));
  await player.sounds(0.75);

  const uis = {};
  for (const id of ['sharing', 'twin']) {
    uis[id] = await plainUi(await player.url(id));
    await uis[id].send('configure', 'ss', 'shm_attach', ticket);
    await player.logs(`"${id} UI","text":"its shared memory is refused: it has been attached`);
  }
  const replay = { id: 'twin', key: 'shm_attach', value: ticket };
  await expect(player.call('chain.configure', replay)).rejects.toThrow('only a UI');
  const preset = await player.call('preset.save', { name: './p.json' });
  expect(readFileSync(preset, 'utf8') + JSON.stringify(uis.sharing.first)).not.toContain('shm_');

  expect(segmentExists(ticket)).toBe(true);
  process.kill(pid, 'SIGKILL');
  await player.sounds(0.125);
  await player.logs('was ended by SIGKILL');
  await until(() => !segmentExists(ticket));
  await uis.sharing.send('configure', 'ss', 'shm_attach', ticket);
  await player.logs('there is no such segment');
  expect(player.events('faults')).toEqual([]);
});

test('no segment is left when the player is killed', async (context) => {
  onLinux(context);
  const files = { 'sharing.js': sharing(1), 'ui/main.ts': SHARER };
  const player = await playing(['./sharing.js'], { files, isStopped: true });
  await player.call('chain.ui', { id: 'sharing' });
  const { ticket } = await told(player);
  expect(segmentExists(ticket)).toBe(true);
  player.cli.child.kill('SIGKILL');
  await until(() => !segmentExists(ticket));
});

test("the manual's UI binds a widget both ways", async () => {
  const page = readFileSync(new URL('../../docs/plugins/plugin-uis.md', import.meta.url), 'utf8');
  const [, code] = /```ts\n(import \{ UiClient.*?)```/s.exec(page);
  const files = { 'knobs.js': withUi('ui/main.ts'), 'ui/main.ts': code };
  const player = await playing(['./knobs.js,level=1.5'], { files });
  await player.call('chain.ui', { id: 'knobs' });
  await player.sounds(0.25 * 0.75);
});
