/** A drum: ringing partials and filtered noise. Times are those in which a level falls to 1/e. */
export interface DrumSound {
  /** The pitch starts `bend` times higher, and falls. */
  tone?: [hz: number, level: number, seconds: number, bend?: number];
  /** The ratios of the tone's further partials. */
  overtones?: number[];
  noise?: [hz: number, level: number, seconds: number, q?: number];
  /** The noise starts again this many times, as a clap or a scrape does. */
  repeats?: number;
  /** Drums of one group cut each other off. */
  group?: string;
}

const METAL = [1.342, 1.731, 2.113, 2.557];

const tom = (hz: number): DrumSound => ({
  tone: [hz, 1.5, 0.15, 1.6],
  overtones: [1.59],
  noise: [1500, 0.4, 0.02],
});
const hand = (hz: number, seconds: number): DrumSound => ({
  tone: [hz, 1.1, seconds, 1.15],
  noise: [2500, 0.3, 0.008],
});
const cymbal = (hz: number, level: number, seconds: number, ping = 0.12): DrumSound => ({
  tone: [0.53 * hz, ping * level, seconds],
  overtones: METAL,
  noise: [hz, level, seconds, 1.4],
});
const hat = (level: number, seconds: number): DrumSound => ({
  ...cymbal(9000, level, seconds),
  group: 'hat',
});
const wood = (hz: number): DrumSound => ({ tone: [hz, 1, 0.022], noise: [2 * hz, 0.3, 0.004] });
const bell = (hz: number, level: number, seconds: number): DrumSound => ({
  tone: [hz, level, seconds],
  overtones: [1.48, 2.76],
});

/** The drum sounds by General MIDI key, with the additions of GS at either end. */
export const KIT: Readonly<Record<number, DrumSound>> = {
  27: { tone: [300, 0.9, 0.02, 8] },
  28: { noise: [1800, 0.9, 0.025] },
  29: { noise: [900, 0.6, 0.05, 3] },
  30: { noise: [600, 0.6, 0.05, 3] },
  31: wood(1900),
  32: wood(1100),
  33: wood(1400),
  34: bell(2100, 0.4, 0.12),
  35: { tone: [48, 1.8, 0.11, 3.2], noise: [1800, 0.3, 0.006] },
  36: { tone: [55, 1.8, 0.09, 3.6], noise: [2800, 0.45, 0.006] },
  37: { tone: [470, 0.8, 0.014], overtones: [3.5], noise: [2600, 0.6, 0.01] },
  38: { tone: [185, 1.1, 0.045, 1.4], overtones: [1.78], noise: [3800, 1.1, 0.065, 0.45] },
  39: { noise: [1400, 1.3, 0.05, 1.2], repeats: 3 },
  40: { tone: [215, 1, 0.04, 1.5], overtones: [1.6], noise: [4800, 1.1, 0.06, 0.45] },
  41: tom(73),
  42: hat(0.9, 0.022),
  43: tom(87),
  44: hat(0.7, 0.032),
  45: tom(104),
  46: hat(0.45, 0.2),
  47: tom(123),
  48: tom(147),
  49: cymbal(6200, 0.7, 0.55),
  50: tom(175),
  51: cymbal(7600, 0.2, 0.4, 0.45),
  52: cymbal(4200, 0.5, 0.35),
  53: { ...bell(1750, 0.3, 0.35), noise: [7500, 0.12, 0.3] },
  54: { ...cymbal(8500, 0.8, 0.06, 0.4), repeats: 1 },
  55: cymbal(7800, 0.5, 0.25),
  56: bell(560, 0.7, 0.07),
  57: cymbal(5400, 0.7, 0.6),
  58: { noise: [2600, 0.5, 0.2, 4], repeats: 12 },
  59: cymbal(6800, 0.2, 0.45, 0.45),
  60: hand(410, 0.04),
  61: hand(300, 0.05),
  62: hand(330, 0.02),
  63: hand(290, 0.08),
  64: hand(200, 0.09),
  65: { ...hand(420, 0.08), overtones: METAL },
  66: { ...hand(290, 0.1), overtones: METAL },
  67: bell(900, 0.5, 0.08),
  68: bell(660, 0.5, 0.09),
  69: { noise: [7000, 1, 0.035, 1.2] },
  70: { noise: [9000, 1, 0.02, 1.2] },
  71: { tone: [2400, 0.35, 0.07, 0.9], group: 'whistle' },
  72: { tone: [2000, 0.35, 0.22, 0.9], group: 'whistle' },
  73: { noise: [3000, 0.5, 0.015, 3], repeats: 4, group: 'guiro' },
  74: { noise: [2600, 0.5, 0.015, 3], repeats: 20, group: 'guiro' },
  75: { tone: [2400, 0.7, 0.025] },
  76: wood(950),
  77: wood(700),
  78: { tone: [700, 0.6, 0.05, 0.6], group: 'cuica' },
  79: { tone: [350, 0.6, 0.1, 1.8], group: 'cuica' },
  80: { ...bell(4200, 0.25, 0.04), group: 'triangle' },
  81: { ...bell(4200, 0.25, 0.45), group: 'triangle' },
  82: { noise: [6500, 1, 0.03, 1.2] },
  83: { ...cymbal(8000, 0.3, 0.14, 0.6), repeats: 4 },
  84: bell(5200, 0.2, 0.6),
  85: { ...wood(1800), repeats: 1 },
  86: { ...hand(75, 0.05), group: 'surdo' },
  87: { ...hand(68, 0.25), group: 'surdo' },
};
