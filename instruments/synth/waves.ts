/** Longer tables do not fit in the L1 cache, which makes a voice much slower. */
export const TABLE_BITS = 10;
const TABLE_FRAMES = 1 << TABLE_BITS;
const MAX_HARMONICS = 128;
/** Each table of a wave has this many times the harmonics of the one before. */
const GROWTH = 1.2;

const listed =
  (...levels: number[]): ((harmonic: number) => number) =>
  (harmonic: number): number =>
    levels[harmonic - 1] ?? 0;

/** The amplitude of each harmonic, from the first. */
const SPECTRA = {
  sine: listed(1),
  triangle: (n: number) => Math.sin((n * Math.PI) / 2) / n ** 2,
  saw: (n: number) => 1 / n,
  square: (n: number) => (n % 2) / n,
  pulse: (n: number) => Math.sin(n * Math.PI * 0.28) / n,
  /** A string struck an eighth of the way along, and one plucked near a fifth. */
  struck: (n: number) => (0.25 + Math.abs(Math.sin((n * Math.PI) / 8))) / n ** 1.45,
  plucked: (n: number) => Math.sin(n * Math.PI * 0.19) / n ** 1.5,
  drawbars: listed(1, 0.75, 0.55, 0.4, 0, 0.22, 0, 0.2),
  hollow: (n: number) => (n % 2 ? 1 : 0.12) / n ** 1.1,
  breathy: listed(1, 0.35, 0.16, 0.06, 0.03, 0.01),
  vowel: listed(1, 0.7, 0.55, 0.25, 0.08, 0.04, 0.04, 0.07, 0.06, 0.03, 0.01),
};

export type WaveName = keyof typeof SPECTRA;

/** One cycle that holds no harmonic above `harmonics`, with its first sample again at the end. */
export interface Table {
  readonly harmonics: number;
  readonly samples: Float64Array;
}

const SINE = Float64Array.from({ length: TABLE_FRAMES }, (_, i) =>
  Math.sin((2 * Math.PI * i) / TABLE_FRAMES),
);
const made = new Map<WaveName, Table[]>();

function addHarmonic(sum: Float64Array, harmonic: number, level: number): void {
  for (let i = 0; i < sum.length; i++) sum[i] += level * SINE[(harmonic * i) & (TABLE_FRAMES - 1)];
}

/**
 * Returns a wave's tables, from silence to the most harmonics. The last has the power of a sine.
 */
export function tablesOf(name: WaveName): Table[] {
  const known = made.get(name);
  if (known) return known;
  const levels = Array.from({ length: MAX_HARMONICS }, (_, i) => SPECTRA[name](i + 1));
  const scale = 1 / Math.hypot(...levels);
  const top = levels.findLastIndex((level) => level !== 0) + 1;
  const sum = new Float64Array(TABLE_FRAMES + 1);
  const tables: Table[] = [{ harmonics: 0, samples: sum.slice() }];
  for (let harmonics = 1; harmonics <= top; harmonics++) {
    addHarmonic(sum, harmonics, scale * levels[harmonics - 1]);
    const isDue = harmonics >= Math.floor(GROWTH * tables[tables.length - 1].harmonics);
    if (isDue || harmonics === top) tables.push({ harmonics, samples: sum.slice() });
  }
  made.set(name, tables);
  return tables;
}

export const WAVE_NAMES = Object.keys(SPECTRA) as WaveName[];
