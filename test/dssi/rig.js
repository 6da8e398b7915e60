import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { deinterleave } from '../support/signals.js';

export const RATE = 48_000;

function varying(number) {
  const bytes = [number & 127];
  for (let rest = number >> 7; rest > 0; rest >>= 7) bytes.unshift(128 | (rest & 127));
  return bytes;
}

/** A MIDI file in which a tick is a frame. Each event is `[frame, ...bytes]`. */
export function midiFile(events, endFrame) {
  const all = [...events, [endFrame, 0xff, 0x2f, 0]];
  const body = all.flatMap(([frame, ...data], i) => [
    ...varying(frame - (all[i - 1]?.[0] ?? 0)),
    ...data,
  ]);
  const head = Buffer.from('MThd\0\0\0\x06\0\0\0\x01..MTrk....', 'latin1');
  head.writeUInt16BE(RATE / 2, 12);
  head.writeUInt32BE(body.length, 18);
  return Buffer.concat([head, Buffer.from(body)]);
}

/** Renders `events` on an instrument. Adds the output's channels to the result. */
export async function perform(spec, events, endFrame, ...flags) {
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
