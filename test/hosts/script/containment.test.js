import { beforeAll, expect, test } from 'vitest';
import { scratch } from '../../support/scratch.js';
import { built, inChild } from '../child.js';

const LOOP = /ran for over \d+ ms/;

/** Each is the body of a call on the sample path, with the cause that it must be stopped for. */
const ACCIDENTS = [
  ['throw new Error("boom")', /:3:\d+: boom/],
  ['throw null', /^null$/],
  ['Promise.reject(new Error("boom"))', /:3:\d+: boom/],
  ['(async () => { await 0; throw new Error("boom"); })()', /:3:\d+: boom/],
  ['fs.promises.readFile("gone")', /no such file/],
  ['setTimeout(() => { throw new Error("boom"); })', /:3:\d+: boom/],
  ['globalThis.setTimeout(() => { throw new Error("boom"); })', /boom/],
  ['process.nextTick(() => { throw new Error("boom"); })', /boom/],
  ['queueMicrotask(() => { throw new Error("boom"); })', /boom/],
  ['fs.stat(".", () => { throw new Error("boom"); })', /boom/],
  ['fs.createReadStream("gone")', /no such file/],
  ['(function again() { again(); })()', /call stack/],
  ['for (;;);', LOOP],
  ['for (;;) try { for (;;); } catch {}', LOOP],
  ['setInterval(() => { for (;;); })', LOOP],
  ['(async () => { await fs.promises.stat("."); for (;;); })()', LOOP],
  ['(async () => { for (;;) try { await 0; } catch {} })()', LOOP],
  ['(function again() { queueMicrotask(again); })()', LOOP],
  ['(function again() { process.nextTick(again); })()', LOOP],
  ['process.nextTick(() => { for (;;); })', LOOP],
  ['process.exit(3)', /:3:\d+: it called process.exit/],
  ['exit(3)', /process.exit/],
  ['setTimeout(() => process.exit(3))', /process.exit/],
];

const plugin = (body, top = '') =>
  `import fs from 'node:fs'; import { exit } from 'node:process'; ${top}\nexport default { init(host) {\n${body}\n} };`;

/** Defines `start(name)`, which makes the plugin's call and notes its failures. */
const START = `
  const start = async (name) => {
    const loaded = await load(name);
    const causes = [];
    const note = (error) => causes.push(scope.explain(error));
    const { host, scope } = hostFor(loaded, 'fx', reporter, note);
    try { scope.run(() => loaded.plugin.init(host)); } catch (error) { note(error); }
    return { loaded, scope, causes };
  };`;

const run = (source, body) => inChild(scratch({ 'a.js': source }), START + body);

let outcome;

beforeAll(() => {
  const files = Object.fromEntries(ACCIDENTS.map(([body], i) => [`${i}.js`, plugin(body)]));
  const body = `${START}
    await import('node:process');
    const bystander = await start('quiet.js');
    const found = [];
    for (const [i, isLoop] of ${JSON.stringify(ACCIDENTS.map(([, cause]) => cause === LOOP))}.entries()) {
      limits.blockMs = isLoop ? 50 : 10_000;
      const { causes } = await start(i + '.js');
      await until(() => causes.length > 0);
      found.push(causes);
    }
    return { found, bystander: bystander.causes };`;
  outcome = inChild(scratch({ ...files, 'quiet.js': plugin('') }), body);
});

test.each(ACCIDENTS.map((accident, i) => [...accident, i]))(
  '%s fails its plugin, once',
  (_, cause, i) => {
    expect(outcome.result.found[i]).toEqual([expect.stringMatching(cause)]);
  },
);

test('the program and other plugins come through all of those untouched', () => {
  expect(outcome).toMatchObject({ status: 0, printed: '', result: { bystander: [] } });
});

test.each([
  ['for (;;);', LOOP],
  ['await fs.promises.stat("."); for (;;);', LOOP],
  ['process.exit(0);', /a\.js:1:\d+: it called process.exit/],
])('a module that begins with %s is refused', (top, cause) => {
  const body = `limits.setupMs = ${cause === LOOP ? 300 : 10_000};
    return load('a.js').catch((error) => error.message);`;
  expect(run(plugin('', top), body).result).toMatch(cause);
});

test("a throw in a module's own timer fails its instances", () => {
  const source = plugin(
    'isUsed = true',
    'let isUsed; setInterval(() => { if (isUsed) throw Error("boom"); });',
  );
  const body = `const { causes } = await start('a.js'); await until(() => causes.length); return causes;`;
  expect(run(source, body)).toMatchObject({ status: 0, result: [expect.stringMatching(/boom/)] });
});

test('what a plugin prints goes to the log under its name', () => {
  const source = plugin(
    `console.log('%d dB', 3); console.error('bad'); process.stdout.write('raw\\n');
    host.log.trace({ a: 1 }); setTimeout(() => console.warn('late'));`,
    "console.info('top');",
  );
  const body = `await start('a.js'); console.log('ours'); await until(() => logged.length > 5); return logged;`;
  expect(run(source, body)).toEqual({
    status: 0,
    printed: 'ours\n',
    result: [
      'info a.js top',
      'info fx 3 dB',
      'error fx bad',
      'info fx raw',
      'trace fx { a: 1 }',
      'warn fx late',
    ],
  });
});

test('a flood of printing is cut short', () => {
  const flood = 'for (let i = 0; i < 1000; i++) console.log(i);';
  const { result } = run(plugin(flood, flood), `await start('a.js'); return logged;`);
  expect(result.length).toBeLessThan(500);
  expect(result).toContain('warn fx lines past 50 a second are left out');
});

test('closing cancels timers, so the program can end', () => {
  const source = plugin(
    `setInterval(() => {}, 5); setTimeout(() => {}, 1e6); timers.setInterval(() => {}, 5);
    (async () => { for (;;) await wait(5); })();`,
    `import timers from 'node:timers'; import { setTimeout as wait } from 'node:timers/promises';
    setInterval(() => {}, 5);`,
  );
  const body = `const { loaded, scope, causes } = await start('a.js'); loaded.setRetired(true); scope.close(); return causes;`;
  expect(run(source, body)).toEqual({ status: 0, printed: '', result: [] });
});

test.each([
  ['a throw', 'setTimeout(() => { throw new Error("our own"); });', 1, /our own/],
  ['a rejection', 'Promise.reject(new Error("our own"));', 1, /our own/],
  ['process.exit', 'process.exit(7);', 7, /^$/],
])('%s in the program itself still ends it', (_, body, status, printed) => {
  const ended = run(plugin('setInterval(() => {}, 1)'), `await start('a.js'); ${body}`);
  expect(ended).toMatchObject({ status, printed: expect.stringMatching(printed) });
});

test('a chain loses no frame to a filter that loops after spoiling and forwarding a block', () => {
  const source = `export default { init: ({ next }) => ({ playSamples(block) {
    if (block.marker < 2) return next.playSamples(block);
    block.samples[0].fill(-1);
    for (next.playSamples(block); ; );
  } }) };`;
  const body = `
    const { Chain } = await import(${built('chain/chain.js')});
    const { filterCode } = await import(${built('chain-editor/filter-code.js')});
    const heard = [];
    const chain = new Chain({ playSamples: ({ samples }) => heard.push(...samples[0]) }, 64);
    const code = filterCode(await load('a.js'), { reporter });
    await chain.insert({ setup: { id: 'a', code, values: {}, configure: {} } }, 0);
    const format = await chain.open({ sampleRate: 8000, channels: 1 });
    for (let marker = 0; marker < 4; marker++) {
      limits.blockMs = marker < 2 ? 10_000 : 50;
      chain.playSamples({ format, samples: [Float32Array.of(marker)], frames: 1, marker });
    }
    return [heard, chain.stages[0].fault];`;
  expect(run(source, body).result).toEqual([[0, 1, 2, 3], expect.stringMatching(LOOP)]);
});

test('Ctrl-Z waits for a call to return, so the pause is not held against the plugin', () => {
  const body = `const { scope } = await start('a.js');
    const [events, kill] = [[], process.kill];
    process.kill = (_, signal) => events.push(signal);
    scope.run(() => kill(process.pid, 'SIGTSTP') && events.push('returned'));
    await until(() => events.length > 1);
    return events;`;
  expect(run(plugin(''), body).result).toEqual(['returned', 'SIGSTOP']);
});
