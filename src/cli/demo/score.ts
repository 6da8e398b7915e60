import { BASS, BELL, ELECTRIC_PIANO, type Note, type Voice } from './voices.js';

const BEAT_SECONDS = 0.56;
const LEAD_IN_SECONDS = 0.05;
/** How late an off-beat comes, in beats. */
const SWING = 0.07;
/** The delay between the notes of a chord, in beats. */
const ROLL_BEATS = 0.025;
const LAST_BEAT = 16;

/** Each entry has a start and a length in beats, and note names from the lowest up. */
type Line = readonly (readonly [beat: number, beats: number, names: string])[];

/** In F: Fmaj9, Am7, Dm9, B♭maj9, Gm9, C9sus4, C9 and the tonic. */
const CHORDS: Line = [
  [0, 2.3, 'A3 C4 E4 G4'],
  [2.5, 1.3, 'A3 C4 E4 G4'],
  [4, 1.8, 'G3 A3 C4 E4'],
  [6, 1.8, 'F3 A3 C4 E4'],
  [8, 2.3, 'F3 A3 C4 D4'],
  [10.5, 1.3, 'F3 A3 Bb3 D4'],
  [12, 1.8, 'F3 G3 Bb3 D4'],
  [14, 1.8, 'E3 G3 Bb3 D4'],
  [16, 4.5, 'F3 A3 C4 G4 A4'],
];

const BASS_LINE: Line = [
  [0, 2.2, 'F2'],
  [2.5, 0.8, 'C3'],
  [3.5, 0.35, 'F2'],
  [4, 1.8, 'A2'],
  [6, 1.3, 'D2'],
  [7.5, 0.35, 'A2'],
  [8, 2.2, 'Bb2'],
  [10.5, 1.3, 'G2'],
  [12, 1.3, 'C2'],
  [13.5, 0.35, 'G2'],
  [14, 1.8, 'C2'],
  [16, 4.5, 'F2'],
];

const MELODY: Line = [
  [0.5, 0.5, 'C5'],
  [1, 0.5, 'F5'],
  [1.5, 0.5, 'G5'],
  [2, 1.5, 'A5'],
  [3.5, 0.5, 'C6'],
  [4, 1.5, 'G5'],
  [5.5, 0.5, 'E5'],
  [6, 1, 'F5'],
  [7, 1, 'A5'],
  [8.5, 0.5, 'D5'],
  [9, 0.5, 'F5'],
  [9.5, 0.5, 'A5'],
  [10, 1.5, 'D6'],
  [11.5, 0.5, 'C6'],
  [12, 1, 'Bb5'],
  [13, 0.5, 'A5'],
  [13.5, 0.5, 'F5'],
  [14, 1.3, 'G5'],
  [15.5, 0.3, 'E5'],
  [16, 4, 'F5'],
];

const FLOURISH: Line = [
  [17, 2, 'A5'],
  [17.33, 2, 'C6'],
  [17.7, 2.5, 'F6'],
];

function keyOf(name: string): number {
  const flat = name[1] === 'b' ? 1 : 0;
  return 'C.D.EF.G.A.B'.indexOf(name[0]) - flat + 12 * (Number(name.at(-1)) + 1);
}

/** Swings the off-beats, and slows down through the bar before the last chord. */
function secondsAt(beat: number): number {
  const swing = beat % 1 === 0.5 ? SWING : 0;
  const slowing = 0.025 * Math.max(0, Math.min(beat, LAST_BEAT) - (LAST_BEAT - 4)) ** 2;
  return LEAD_IN_SECONDS + (beat + swing + slowing) * BEAT_SECONDS;
}

function perform(line: Line, voice: Voice, level: number, pan: (key: number) => number): Note[] {
  return line.flatMap(([beat, beats, names]) =>
    names.split(' ').map((name, finger) => ({
      voice,
      key: keyOf(name),
      startSeconds: secondsAt(beat) + finger * ROLL_BEATS * BEAT_SECONDS,
      heldSeconds: secondsAt(beat + beats) - secondsAt(beat),
      level: beat % 1 === 0 ? level : 0.8 * level,
      pan: pan(keyOf(name)),
    })),
  );
}

/** Every note of the piece. */
export function score(): Note[] {
  return [
    ...perform(CHORDS, ELECTRIC_PIANO, 0.075, (key) => (key - 61) / 16),
    ...perform(BASS_LINE, BASS, 0.15, () => 0),
    ...perform(MELODY, BELL, 0.14, (key) => (key - 78) / 30),
    ...perform(FLOURISH, BELL, 0.07, (key) => (key - 84) / 8),
  ];
}
