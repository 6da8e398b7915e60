import type { WaveName } from './waves.js';

/** One oscillator. `ratio` multiplies the note's frequency, and `seconds` is its own decay time. */
export type Layer = [
  wave: WaveName,
  level: number,
  ratio?: number,
  cents?: number,
  seconds?: number,
];

/** A synthesizer sound. Except for the attack, times are those in which a level falls to 1/e. */
export interface Patch {
  layers: [Layer, Layer, Layer];
  /** The amplitude envelope. Without a sustain level, a higher note decays faster. */
  envelope: [attackSeconds: number, decaySeconds: number, sustain: number, releaseSeconds: number];
  /** The low-pass at middle C: it starts `octaves` above `hz`, and settles there. */
  filter: [hz: number, octaves: number, seconds: number, q?: number];
  vibratoCents?: number;
}

// biome-ignore format: a table, with a row for each sound
export const PATCHES = {
  piano: { layers: [['struck', 0.62], ['struck', 0.2, 1, 1.5], ['saw', 0.16, 2, -1, 0.12]], envelope: [0.002, 1.1, 0, 0.07], filter: [1300, 2.4, 0.6] },
  'electric-piano': { layers: [['sine', 0.68], ['breathy', 0.32, 1, 2, 0.6], ['sine', 0.1, 14, 0, 0.05]], envelope: [0.002, 1.3, 0, 0.06], filter: [3500, 1.5, 0.3] },
  harpsichord: { layers: [['pulse', 0.7], ['saw', 0.4, 2, 2], ['saw', 0.2, 4, -2, 0.1]], envelope: [0.001, 0.7, 0, 0.04], filter: [3800, 1.5, 0.3] },
  bell: { layers: [['sine', 1], ['sine', 0.35, 4, 0, 0.35], ['sine', 0.16, 9.2, 0, 0.08]], envelope: [0.001, 1.1, 0, 0.25], filter: [7000, 1, 0.3] },
  mallet: { layers: [['sine', 1.4], ['sine', 0.5, 4, 0, 0.06], ['sine', 0.2, 10, 0, 0.015]], envelope: [0.001, 0.28, 0, 0.14], filter: [5000, 1, 0.1] },
  organ: { layers: [['drawbars', 0.55], ['drawbars', 0.22, 2, 3], ['sine', 0.25, 3, 0, 0.15]], envelope: [0.006, 1, 1, 0.025], filter: [5000, 0.5, 0.05], vibratoCents: 3 },
  accordion: { layers: [['pulse', 0.55], ['saw', 0.22, 1, 7], ['saw', 0.22, 1, -7]], envelope: [0.025, 1, 1, 0.035], filter: [3200, 0, 1] },
  guitar: { layers: [['plucked', 0.85], ['saw', 0.2, 1, 1.5, 0.35], ['pulse', 0.15, 2, 0, 0.04]], envelope: [0.002, 0.8, 0, 0.06], filter: [1400, 2.2, 0.25] },
  overdrive: { layers: [['square', 0.5], ['saw', 0.3, 1, 4], ['pulse', 0.25, 2, -4]], envelope: [0.003, 1.2, 0.55, 0.04], filter: [2600, 0.7, 0.3, 1.3] },
  bass: { layers: [['sine', 0.6], ['plucked', 0.6], ['saw', 0.3, 1, 0, 0.25]], envelope: [0.003, 0.6, 0.35, 0.035], filter: [1300, 1.8, 0.12] },
  'synth-bass': { layers: [['saw', 0.6], ['square', 0.3, 1, 3], ['sine', 0.35]], envelope: [0.002, 0.4, 0.65, 0.03], filter: [1100, 2.6, 0.11, 1.6] },
  violin: { layers: [['saw', 0.62], ['pulse', 0.16, 1, 3], ['breathy', 0.15]], envelope: [0.045, 1, 0.9, 0.08], filter: [3000, -0.7, 0.08, 0.9], vibratoCents: 9 },
  pizzicato: { layers: [['plucked', 1.1], ['triangle', 0.35, 1, 4], ['saw', 0.25, 1, -4, 0.04]], envelope: [0.002, 0.2, 0, 0.1], filter: [1000, 2, 0.06] },
  harp: { layers: [['triangle', 0.7], ['plucked', 0.5, 1, 1, 0.5], ['saw', 0.1, 2, 0, 0.05]], envelope: [0.002, 0.8, 0, 0.3], filter: [1600, 1.6, 0.15] },
  timpani: { layers: [['sine', 1.3], ['sine', 0.6, 1.5, 0, 0.4], ['saw', 0.5, 0.63, 0, 0.05]], envelope: [0.002, 0.35, 0, 0.35], filter: [900, 2, 0.04] },
  strings: { layers: [['saw', 0.7], ['saw', 0.25, 1, 8], ['saw', 0.25, 1, -7]], envelope: [0.07, 1, 1, 0.16], filter: [2900, -0.6, 0.15], vibratoCents: 3 },
  choir: { layers: [['vowel', 0.6], ['vowel', 0.16, 1, 7], ['breathy', 0.16, 1, -7]], envelope: [0.08, 1, 1, 0.16], filter: [3000, 0, 1], vibratoCents: 6 },
  brass: { layers: [['saw', 0.7], ['saw', 0.18, 1, 5], ['pulse', 0.18, 1, -5]], envelope: [0.02, 0.3, 0.85, 0.05], filter: [2800, -1.8, 0.035, 1], vibratoCents: 3 },
  horn: { layers: [['saw', 0.6], ['breathy', 0.25], ['saw', 0.15, 1, 4]], envelope: [0.035, 0.4, 0.85, 0.07], filter: [1200, -1, 0.05] },
  saxophone: { layers: [['pulse', 0.55], ['saw', 0.25], ['hollow', 0.12, 1, 3]], envelope: [0.018, 0.4, 0.85, 0.04], filter: [2600, -1, 0.03, 1.2], vibratoCents: 6 },
  clarinet: { layers: [['hollow', 0.6], ['sine', 0.12], ['pulse', 0.08, 1, 2]], envelope: [0.022, 1, 0.9, 0.04], filter: [2300, -0.7, 0.03] },
  flute: { layers: [['breathy', 0.62], ['triangle', 0.12, 1, 2], ['sine', 0.15, 2, 0, 0.05]], envelope: [0.035, 1, 0.9, 0.05], filter: [3500, 0, 1], vibratoCents: 7 },
  square: { layers: [['square', 0.52], ['square', 0.12, 1, 5], ['square', 0.12, 1, -5]], envelope: [0.003, 1, 0.9, 0.03], filter: [5500, 0.6, 0.2] },
  saw: { layers: [['saw', 0.55], ['saw', 0.2, 1, 7], ['saw', 0.2, 1, -7]], envelope: [0.003, 1, 0.9, 0.03], filter: [5500, 0.8, 0.2, 1] },
  pad: { layers: [['triangle', 0.58], ['saw', 0.2, 1, 7], ['saw', 0.2, 1, -7]], envelope: [0.2, 1, 1, 0.3], filter: [1900, -1.2, 0.5, 1] },
  crystal: { layers: [['triangle', 0.7], ['saw', 0.25, 1, 6], ['sine', 0.3, 4, 0, 0.5]], envelope: [0.005, 0.8, 0.4, 0.3], filter: [1700, 2, 0.5, 1.2] },
} satisfies Record<string, Patch>;

export type PatchName = keyof typeof PATCHES;

/** The General MIDI programs, eight to a family. A number is a key of the drum kit. */
// biome-ignore format: a table, with a row for each family
export const PROGRAMS: readonly (PatchName | number)[] = [
  'piano', 'piano', 'piano', 'piano', 'electric-piano', 'electric-piano', 'harpsichord', 'harpsichord',
  'bell', 'bell', 'bell', 'bell', 'mallet', 'mallet', 'bell', 'harp',
  'organ', 'organ', 'organ', 'organ', 'accordion', 'accordion', 'accordion', 'accordion',
  'guitar', 'guitar', 'guitar', 'guitar', 'pizzicato', 'overdrive', 'overdrive', 'bell',
  'bass', 'bass', 'bass', 'bass', 'synth-bass', 'synth-bass', 'synth-bass', 'synth-bass',
  'violin', 'violin', 'violin', 'violin', 'strings', 'pizzicato', 'harp', 'timpani',
  'strings', 'strings', 'strings', 'strings', 'choir', 'choir', 'choir', 'brass',
  'brass', 'brass', 'horn', 'brass', 'horn', 'brass', 'brass', 'brass',
  'saxophone', 'saxophone', 'saxophone', 'saxophone', 'saxophone', 'saxophone', 'horn', 'clarinet',
  'flute', 'flute', 'flute', 'flute', 'flute', 'flute', 'flute', 'flute',
  'square', 'saw', 'flute', 'square', 'overdrive', 'choir', 'saw', 'saw',
  'crystal', 'pad', 'saw', 'choir', 'pad', 'pad', 'pad', 'pad',
  'crystal', 'pad', 'bell', 'crystal', 'crystal', 'pad', 'crystal', 'crystal',
  'harpsichord', 'guitar', 'guitar', 'harp', 'mallet', 'accordion', 'violin', 'saxophone',
  'bell', 'mallet', 'electric-piano', 76, 'timpani', 'timpani', 'timpani', 59,
  73, 69, 59, 71, 81, 74, 39, 40,
];
