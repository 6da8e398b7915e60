// Renders noise through each installed LADSPA plugin at its defaults, and compares the result with
// that of the SDK's applyplugin or, where they differ, of plain-host.c: node test/hosts/ladspa/survey.js [NAME...]
import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deinterleave, maxDifference, noise, wav } from '../../support/signals.js';

const BIN = fileURLToPath(new URL('../../../bin/chainplay.js', import.meta.url));
const PLAIN_HOST = fileURLToPath(new URL('plain-host.c', import.meta.url));
const RATE = 44_100;
const FRAMES = 32_768;
/** applyplugin scales by 32767.5 and cuts off the fraction. */
const MAX_STEPS = 1.6;

const run = (program, args, cwd) =>
  new Promise((resolve) => {
    const options = { cwd, encoding: 'buffer', maxBuffer: 1 << 28, timeout: 60_000 };
    execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr: `${stderr}` }),
    );
  });

export async function installed() {
  const { stdout } = await run(process.execPath, [BIN, 'plugins', '--json']);
  return JSON.parse(stdout).filter(({ name }) => name.startsWith('ladspa:'));
}

/** The ports as the SDK reads them. */
async function portsOf(file, label) {
  const text = `${(await run('analyseplugin', [file, label])).stdout}`;
  const named = (pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
  return {
    inputs: named(/"(.*)" input, audio/g),
    outputs: named(/"(.*)" output, audio/g).length,
    hasLatency: /"_?latency" output, control/.test(text),
  };
}

/** The largest difference in 16-bit steps, where `theirs` lags by `lag` frames. */
function stepsApart(ours, theirs, lag, enough = Number.POSITIVE_INFINITY) {
  let most = 0;
  for (const [c, channel] of theirs.entries()) {
    for (let i = 0; i + lag < channel.length && most <= enough; i++) {
      const clipped = Math.max(-1, Math.min(32_767 / 32_768, ours[c][i]));
      most = Math.max(most, 32_768 * Math.abs(clipped - channel[i + lag]));
    }
  }
  return most;
}

async function compare(plugin, folder, render) {
  const label = plugin.name.split(':').at(-1);
  const { inputs, outputs, hasLatency } = await portsOf(plugin.file, label);
  if (inputs.length === 0 || outputs === 0) return 'applyplugin cannot run it';
  // A side chain is fed the stream itself, so there all inputs get the same sound.
  const isKeyed = inputs.some((name) => /side.?chain|^key\b/i.test(name));
  const input = inputs.map((_, c) => noise(FRAMES, isKeyed ? 1 : c + 1, 0.25));
  const controls = plugin.params.map((param) => String(Number(param.default)));
  const apply = async (samples) => {
    writeFileSync(join(folder, 'sdk-in.wav'), wav(samples, RATE));
    const args = ['sdk-in.wav', 'sdk-out.wav', plugin.file, label, ...controls];
    if ((await run('applyplugin', args, folder)).status !== 0) return undefined;
    return deinterleave(readFileSync(join(folder, 'sdk-out.wav')).subarray(44), outputs, 16);
  };
  const isClose = (ours, theirs, lags = 1) =>
    ours.length >= theirs.length &&
    Array.from({ length: lags }).some(
      (_, lag) => stepsApart(ours, theirs, lag, MAX_STEPS) <= MAX_STEPS,
    );
  const theirs = await apply(input);
  const ours = (await render(isKeyed ? input.slice(1) : input)).samples;
  if (theirs && isClose(ours, theirs, hasLatency ? FRAMES / 2 : 1)) return 'matches';
  // Some plugins seed their noise from the clock.
  await new Promise((resolve) => setTimeout(resolve, 1100));
  if (theirs && stepsApart(await apply(input), theirs, 0) > 0) return 'is not deterministic';
  const plain = async (buffers) => {
    writeFileSync(join(folder, 'in.raw'), wav(input, RATE, 32).subarray(44));
    const { stdout } = await run('./host', [buffers, plugin.file, label, ...controls], folder);
    return deinterleave(stdout, outputs);
  };
  await run('cc', [PLAIN_HOST, '-o', 'host', '-ldl', '-Wl,--no-as-needed', '-lm'], folder);
  const apart = await plain('apart');
  const isSame = (x, y) => x.every((channel, c) => maxDifference(channel, y[c] ?? []) < 1e-6);
  if (!isSame(apart, await plain('spaced'))) return 'reads past the end of its input';
  if (!isSame(apart, ours)) return 'differs';
  const isInPlace = theirs && !isSame(apart, await plain('shared'));
  return `matches a plain C host${isInPlace ? ', and sounds different in place' : ''}`;
}

/** Resolves to `{ stereo, sdk }`: how a stereo render went, and how it compares. */
export async function survey(plugin) {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-survey-'));
  const render = async (samples) => {
    writeFileSync(join(folder, 'in.wav'), wav(samples, RATE));
    const args = [BIN, 'render', 'in.wav', '-f', plugin.name, '--bits', '32f', '-o', 'out.wav'];
    const result = await run(process.execPath, args, folder);
    if (!existsSync(join(folder, 'out.wav'))) return { ...result, samples: [[]] };
    const bytes = readFileSync(join(folder, 'out.wav'));
    rmSync(join(folder, 'out.wav'));
    const channels = bytes.readUInt16LE(bytes.indexOf('fmt ') + 10);
    const all = deinterleave(bytes.subarray(bytes.indexOf('data') + 8), channels);
    // The other hosts stop with the input, so the tail is left out.
    return { ...result, samples: all.map((channel) => channel.subarray(0, FRAMES)) };
  };
  try {
    const { status, stderr, samples } = await render([1, 2].map((c) => noise(FRAMES, c, 0.25)));
    const isWhole = samples.every((all) => all.length === FRAMES && all.every(Number.isFinite));
    if (!isWhole || status > 1) return { stereo: `breaks the render: status ${status}` };
    if (status === 1) return { stereo: `is bypassed: ${stderr.trim().split('\n').at(-1)}` };
    return { stereo: 'renders', sdk: await compare(plugin, folder, render) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const asked = process.argv.slice(2);
  const plugins = (await installed()).filter(({ name }) => !asked[0] || asked.includes(name));
  const counts = new Map();
  for (const plugin of plugins) {
    const results = Object.values(await survey(plugin));
    console.log(`${plugin.name}: ${results.join('; ')}`);
    for (const [kind] of results.map((result) => result.split(':'))) {
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
    }
  }
  console.log(`\nOf ${plugins.length} plugins:`);
  for (const [kind, count] of counts) console.log(`${String(count).padStart(5)} ${kind}`);
  process.exitCode = counts.has('breaks the render') || counts.has('differs') ? 1 : 0;
}
