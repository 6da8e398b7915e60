/** One band of the graphic equalizer. */
export interface Band {
  /** The parameter id. It is never a bare number, as JavaScript orders such keys first. */
  readonly id: string;
  readonly label: string;
  readonly hz: number;
  readonly isOctave: boolean;
}

// biome-ignore format: a decade a line
const ISO_CENTRES_HZ = [
  20, 25, 31.5, 40, 50, 63, 80, 100, 125, 160,
  200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600,
  2000, 2500, 3150, 4000, 5000, 6300, 8000, 10_000, 12_500, 16_000,
  20_000,
];

/** The 31 third-octave bands. Every third one is also one of the ten octave bands. */
export const BANDS: readonly Band[] = ISO_CENTRES_HZ.map((hz, index) => ({
  id: `${Math.floor(hz)}hz`,
  label: hz < 1000 ? `${hz} Hz` : `${hz / 1000} kHz`,
  hz,
  isOctave: index % 3 === 2,
}));
