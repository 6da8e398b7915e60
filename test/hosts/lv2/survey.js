// Renders a tenth of a second of noise through each installed LV2 plugin at its defaults, and
// compares the result with that of lv2apply: node test/hosts/lv2/survey.js [PART-OF-URI...]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { adapt } from '../../../dist/src/hosts/lv2/adapter.js';
import { Scan } from '../../../dist/src/hosts/lv2/scan.js';
import { render } from '../../../dist/src/player/index.js';
import { OFFLINE_LIMITS } from '../../../dist/src/plugin-runtime/loaded-plugin.js';
import { deinterleave, noise, wav } from '../../support/signals.js';

const RATE = 44_100;
const FRAMES = 4096;
/** Two outputs match when no sample differs by more than this, which is -100 dB. */
const TOLERANCE = 1e-5;

/** Resolves to the descriptors of the plugins whose URIs hold one of `parts`, or of all. */
export function installed(...parts) {
  return Scan.run(async (scan) => {
    const descriptors = [];
    for (const entry of scan.entries) {
      if (parts.length > 0 && !parts.some((part) => entry.uri.includes(part))) continue;
      descriptors.push((await scan.describe(entry)) ?? entry);
    }
    return descriptors;
  });
}

const audioPorts = ({ ports }, isInput) =>
  ports.filter((port) => ['audio', 'spare'].includes(port.type) && port.isInput === isInput);

/** Returns the main outputs that lv2apply gives, or undefined if it cannot run the plugin. */
function lv2apply(descriptor, input) {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-survey-'));
  try {
    writeFileSync(join(folder, 'in.wav'), wav(input, RATE, 32));
    const args = ['-i', 'in.wav', '-o', 'out.wav', descriptor.uri];
    if (spawnSync('lv2apply', args, { cwd: folder, timeout: 60_000 }).status !== 0)
      return undefined;
    const bytes = readFileSync(join(folder, 'out.wav'));
    const outputs = audioPorts(descriptor, false);
    const channels = deinterleave(bytes.subarray(bytes.indexOf('data') + 8), outputs.length);
    return channels.filter((_, c) => outputs[c].type === 'audio');
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs the plugin outside the chain, a frame at a time and with its latency, as lv2apply does. */
async function frameByFrame(descriptor, input) {
  const { plugin } = adapt(descriptor, OFFLINE_LIMITS);
  const format = { sampleRate: RATE, channels: input.length };
  const output = [];
  const instance = await plugin.init({
    format,
    maxFrames: 1,
    params: Object.fromEntries(Object.entries(plugin.params).map(([id, one]) => [id, one.default])),
    host: { watch() {}, log: { info() {} } },
    next: { playSamples: ({ samples }) => output.push(samples.map(([sample]) => sample)) },
  });
  instance.playSamples({ format, samples: input, frames: FRAMES, marker: 0 });
  instance.uninit();
  return output[0].map((_, c) => output.map((frame) => frame[c]));
}

/** Whether `theirs` is `ours`, `lag` frames later. */
const matches = (ours, theirs, lag = 0) =>
  theirs.every((channel, c) =>
    channel.every((sample, i) => i < lag || Math.abs(sample - ours[c]?.[i - lag]) <= TOLERANCE),
  );

const rendered = async ({ uri }, input) =>
  (await render(input, { filters: [`lv2:${uri}`], sampleRate: RATE })).samples;

async function compare(descriptor, stereo, stereoOutput) {
  const inputs = audioPorts(descriptor, true);
  const cannot = 'lv2apply cannot run it';
  if (inputs.length === 0 || audioPorts(descriptor, false).length === 0) return cannot;
  // A side chain is fed the stream itself, so there all inputs get the same sound.
  const isKeyed = inputs.some(({ isSideChain, name }) => isSideChain || /side.?chain/i.test(name));
  const input = isKeyed ? [stereo[0]] : inputs.map((_, c) => noise(FRAMES, c + 1, 0.25));
  const theirs = lv2apply(descriptor, input);
  if (!theirs) return cannot;
  const ours = input.length === 2 ? stereoOutput : await rendered(descriptor, input);
  const hasLatency = descriptor.ports.some(({ traits, designation }) =>
    /latency/i.test([designation, ...traits].join()),
  );
  const lags = Array.from({ length: hasLatency ? FRAMES / 2 : 1 }, (_, lag) => lag);
  if (lags.some((lag) => matches(ours, theirs, lag))) return 'matches lv2apply';
  if (matches(await frameByFrame(descriptor, input), theirs)) {
    return 'matches lv2apply when it too is run a frame at a time';
  }
  // Some plugins seed their noise from the clock.
  await new Promise((resolve) => setTimeout(resolve, 1100));
  return matches(lv2apply(descriptor, input), theirs) ? 'differs' : 'varies in lv2apply itself';
}

/** Resolves to how a stereo render went and, if it went well, how the plugin compares. */
export async function survey(descriptor) {
  if (descriptor.error) return [`cannot be read: ${descriptor.error}`];
  const stereo = [1, 2].map((seed) => noise(FRAMES, seed, 0.25));
  let output;
  try {
    output = await rendered(descriptor, stereo);
  } catch ({ message }) {
    return [`${/chainplay lacks/.test(message) ? 'is refused' : 'fails'}: ${message}`];
  }
  const isWhole = output.every((all) => all.length >= FRAMES && all.every(Number.isFinite));
  if (!isWhole) return ['fails: its output is short or not finite'];
  return ['renders finite audio', await compare(descriptor, stereo, output)];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const descriptors = await installed(...process.argv.slice(2));
  const counts = new Map();
  for (const descriptor of descriptors) {
    const results = await survey(descriptor);
    console.log(`${descriptor.uri} ${results.join('; ')}`);
    for (const [kind] of results.map((result) => result.split(':'))) {
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
    }
  }
  console.log(`\nOf ${descriptors.length} plugins listed:`);
  for (const [kind, count] of counts) console.log(`${String(count).padStart(5)} ${kind}`);
  process.exitCode = counts.has('fails') || counts.has('differs') ? 1 : 0;
}
