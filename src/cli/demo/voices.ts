export const SAMPLE_RATE = 44100;

/** A decaying sine: its multiple of the note's frequency, its level, and its seconds to 1/e. */
type Overtone = readonly [ratio: number, level: number, decaySeconds: number];

export interface Voice {
  readonly overtones: readonly Overtone[];
  readonly attackSeconds: number;
  readonly releaseSeconds: number;
}

export interface Note {
  readonly voice: Voice;
  /** A MIDI note number: 60 is middle C. */
  readonly key: number;
  readonly startSeconds: number;
  readonly heldSeconds: number;
  readonly level: number;
  /** From -1 (left) to 1 (right). */
  readonly pan: number;
}

export const ELECTRIC_PIANO: Voice = {
  overtones: [
    [1, 1, 1.7],
    [2.001, 0.38, 0.9],
    [3, 0.14, 0.45],
    [4, 0.06, 0.25],
    [7, 0.03, 0.07],
  ],
  attackSeconds: 0.006,
  releaseSeconds: 0.22,
};

/** The overtones keep the bass audible on speakers too small for the fundamental. */
export const BASS: Voice = {
  overtones: [
    [1, 1, 1.4],
    [2, 0.5, 0.7],
    [3, 0.2, 0.35],
    [4, 0.07, 0.2],
  ],
  attackSeconds: 0.012,
  releaseSeconds: 0.1,
};

export const BELL: Voice = {
  overtones: [
    [1, 1, 0.8],
    [2, 0.16, 0.45],
    [4, 0.15, 0.18],
    [6.27, 0.03, 0.05],
  ],
  attackSeconds: 0.004,
  releaseSeconds: 0.45,
};

/** After this many time constants an overtone is too quiet for 16-bit audio. */
const AUDIBLE_DECAYS = 9;

/** Rises smoothly from 0 to 1 as `x` does. */
export function ease(x: number): number {
  return x * x * (3 - 2 * x);
}

function addOvertone(into: Float32Array, hz: number, level: number, decaySeconds: number): void {
  const step = (2 * Math.PI * hz) / SAMPLE_RATE;
  const decay = Math.exp(-1 / (decaySeconds * SAMPLE_RATE));
  const frames = Math.min(into.length, Math.round(AUDIBLE_DECAYS * decaySeconds * SAMPLE_RATE));
  // A two-pole resonator rings as a decaying sine, for far less than `Math.sin` costs.
  const a1 = 2 * decay * Math.cos(step);
  const a2 = decay * decay;
  let previous = 0;
  let current = level * decay * Math.sin(step);
  for (let i = 1; i < frames; i++) {
    into[i] += current;
    const next = a1 * current - a2 * previous;
    previous = current;
    current = next;
  }
}

function shape(sound: Float32Array, attackFrames: number, releaseFrames: number): void {
  for (let i = 0; i < attackFrames; i++) sound[i] *= ease(i / attackFrames);
  for (let i = 0; i < releaseFrames; i++) sound[sound.length - 1 - i] *= ease(i / releaseFrames);
}

function mix(sound: Float32Array, into: Float32Array, start: number, gain: number): void {
  const frames = Math.min(sound.length, into.length - start);
  for (let i = 0; i < frames; i++) into[start + i] += gain * sound[i];
}

/** Adds `note` to a stereo mix. */
export function playNote(note: Note, [left, right]: readonly Float32Array[]): void {
  const { overtones, attackSeconds, releaseSeconds } = note.voice;
  const frames = (seconds: number) => Math.round(seconds * SAMPLE_RATE);
  const sound = new Float32Array(frames(note.heldSeconds + releaseSeconds));
  const hz = 440 * 2 ** ((note.key - 69) / 12);
  for (const [ratio, level, decay] of overtones) addOvertone(sound, hz * ratio, level, decay);
  shape(sound, frames(attackSeconds), frames(releaseSeconds));
  const angle = ((note.pan + 1) * Math.PI) / 4;
  mix(sound, left, frames(note.startSeconds), note.level * Math.cos(angle));
  mix(sound, right, frames(note.startSeconds), note.level * Math.sin(angle));
}
