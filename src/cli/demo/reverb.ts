/** Delays in frames, for each channel. They are primes, so that the echoes seldom coincide. */
const COMB_DELAYS = [
  [1433, 1601, 1867, 2053],
  [1487, 1667, 1811, 2129],
];
const DIFFUSER_DELAYS = [347, 113];
const FEEDBACK = 0.84;
const DAMPING = 0.35;
const DIFFUSION = 0.6;
const WET_LEVEL = 0.07;
/** The coefficient of a one-pole high-pass near 280 Hz, which keeps the bass out of the reverb. */
const LOW_CUT = 0.04;

function lowCut(dry: Float32Array): Float32Array {
  const high = new Float32Array(dry.length);
  for (let i = 0, low = 0; i < dry.length; i++) {
    low += LOW_CUT * (dry[i] - low);
    high[i] = dry[i] - low;
  }
  return high;
}

function addComb(input: Float32Array, wet: Float32Array, delay: number): void {
  const line = new Float32Array(delay);
  for (let i = 0, at = 0, damped = 0; i < input.length; i++) {
    wet[i] += line[at];
    damped = DAMPING * damped + (1 - DAMPING) * line[at];
    line[at] = input[i] + FEEDBACK * damped;
    if (++at === delay) at = 0;
  }
}

function diffuse(wet: Float32Array, delay: number): void {
  const line = new Float32Array(delay);
  for (let i = 0, at = 0; i < wet.length; i++) {
    const fed = wet[i] + DIFFUSION * line[at];
    wet[i] = line[at] - DIFFUSION * fed;
    line[at] = fed;
    if (++at === delay) at = 0;
  }
}

/** Adds a little Schroeder reverberation to the left (0) or right (1) `side` of a mix. */
export function addReverb(channel: Float32Array, side: number): void {
  const input = lowCut(channel);
  const wet = new Float32Array(channel.length);
  for (const delay of COMB_DELAYS[side]) addComb(input, wet, delay);
  for (const delay of DIFFUSER_DELAYS) diffuse(wet, delay);
  for (let i = 0; i < channel.length; i++) channel[i] += WET_LEVEL * wet[i];
}
