import { BANDS } from './bands.js';

/** Each program's gains in dB at the octave bands from 31.5 Hz to 16 kHz. */
const CURVES: Record<string, number[]> = {
  flat: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
  bass: [6, 6, 4, 1.5, 0, 0, 0, 0, 0, 0],
  treble: [0, 0, 0, 0, 0, 0, 1.5, 3.5, 5, 6],
  loudness: [7, 6, 3, 1, 0, 0, 0, 1, 3, 4],
  rock: [4, 4, 2, -1, -2, -1, 1.5, 3, 4, 3],
  pop: [0, 1.5, 2, 0, -1, 1, 2.5, 3, 2, 1],
  jazz: [2, 3, 2, 1, -1, -1, 0, 1, 2, 2],
  classical: [2, 2, 1, 0, 0, 0, -1, 0, 1.5, 2],
  dance: [6, 7, 3, 0, -2, -1, 0, 2, 4, 4],
  speech: [-12, -9, -3, 0, 0, 2, 4, 3, 0, -4],
};

/** Sets the sliders between the octaves too, so that a program suits either number of bands. */
function program(curveDb: number[]): Record<string, number> {
  const sliders = BANDS.map(({ id }, index) => {
    const octave = Math.min(Math.max((index - 2) / 3, 0), curveDb.length - 1);
    const [below, above] = [curveDb[Math.floor(octave)], curveDb[Math.ceil(octave)]];
    return [id, Math.round(10 * (below + (above - below) * (octave % 1))) / 10];
  });
  return { preamp: 0 - Math.max(...curveDb), ...Object.fromEntries(sliders) };
}

export const PROGRAMS = Object.fromEntries(
  Object.entries(CURVES).map(([name, curveDb]) => [name, program(curveDb)]),
);
