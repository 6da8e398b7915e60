import { END, midiFile as standardFile, track } from '../../decoders/midi-writer.js';
import { runCli } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { deinterleave } from '../../support/signals.js';

export const RATE = 48_000;

/** A MIDI file in which a tick is a frame. Each event is `[frame, ...bytes]`. */
export function midiFile(events, endFrame) {
  const all = [...events, [endFrame, ...END]];
  const deltas = all.map(([frame, ...data], i) => [frame - (all[i - 1]?.[0] ?? 0), ...data]);
  return standardFile([track(...deltas)], { type: 0, division: RATE / 2 });
}

/** Renders `events` on an instrument. Adds the output's channels to the result. */
export async function renderMidi(spec, events, endFrame, ...flags) {
  const cwd = scratch({ 'song.mid': midiFile(events, endFrame) });
  const args = ['render', 'song.mid', '--instrument', spec, '--rate', `${RATE}`, '-o', '-'];
  const result = await runCli([...args, ...flags], { cwd });
  const [left, right] = deinterleave(result.bytes);
  return { ...result, left, right };
}

/** `[frame, value]` for each change of a stepped signal. */
export function steps(samples, scale = 1) {
  return [...samples.keys()]
    .filter((i) => samples[i] !== (samples[i - 1] ?? 0))
    .map((i) => [i, Number((samples[i] * scale).toPrecision(4))]);
}
