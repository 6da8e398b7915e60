// The built-in synth with 64 notes held, in blocks the size that a sound card asks for.
import synth from '../dist/instruments/synth.js';
import { instrumentAsFilter } from '../dist/src/hosts/instrument/instrument-filter.js';
import { on, perform, program, start } from '../test/instruments/perform.js';

const VOICES = 64;
const SECONDS = 20;
const REPEATS = 5;
/** Organ, violin, strings, choir, brass, saxophone, flute, pad: they sustain, most with vibrato. */
const PROGRAMS = [16, 40, 48, 52, 56, 65, 73, 89];

export default async function measure() {
  const instance = await start(instrumentAsFilter(synth));
  const events = [
    ...PROGRAMS.map((number, channel) => program(0, number, channel)),
    ...Array.from({ length: VOICES }, (_, i) => on(0, 30 + i, 100, i % PROGRAMS.length)),
  ];
  const speeds = Array.from({ length: REPEATS }, () => {
    instance.reset();
    const before = process.cpuUsage();
    perform(instance, events, SECONDS * 44_100, { sizes: [700] });
    const { user, system } = process.cpuUsage(before);
    return (SECONDS * 1e6) / (user + system);
  });
  const value = speeds.toSorted((a, b) => a - b)[REPEATS >> 1];
  const note = `processor time, median of ${REPEATS}`;
  return [{ name: `synth, ${VOICES} voices`, value, unit: '× real time', note }];
}
