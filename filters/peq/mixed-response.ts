import { type Biquad, gainToDb } from 'chainplay/dsp';
import type { Biquads } from './biquads.js';
import { type IirCoefficients, ofKind } from './effect.js';
import type { Segment } from './routing.js';

type Complex = readonly [real: number, imaginary: number];

const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
const plus = ([a, b]: Complex, [c, d]: Complex): Complex => [a + c, b + d];
const delayed = (frames: number, angle: number): Complex => [
  Math.cos(frames * angle),
  -Math.sin(frames * angle),
];
const asIir = ({ b0, b1, b2, a1, a2 }: Biquad): IirCoefficients => ({
  b: [b0, b1, b2],
  a: [1, a1, a2],
});

function transferOf({ b, a }: IirCoefficients, angle: number): Complex {
  const step = delayed(1, angle);
  const [top, [real, imaginary]] = [b, a].map((coefficients) =>
    coefficients.reduceRight<Complex>((sum, value) => plus(times(sum, step), [value, 0]), [0, 0]),
  );
  const power = real ** 2 + imaginary ** 2;
  return times(top, [real / power, -imaginary / power]);
}

/**
 * Returns the first channel's gain in dB for a tone on all of the music's channels, which depends
 * on the phases that meet in each mix. The phase of a convolution is not known, so an EQ that has
 * one gives undefined.
 */
export function mixedResponse(
  segments: readonly Segment[],
  biquads: readonly Biquads[],
  sampleRate: number,
): ((hz: number) => number) | undefined {
  const all = segments.flatMap(({ effects }) => effects.flat());
  if (all.some(({ kind }) => kind === 'curve' || kind === 'impulse')) return undefined;
  return (hz) => {
    const angle = (2 * Math.PI * hz) / sampleRate;
    let tones = segments[0].effects.map((): Complex => [1, 0]);
    for (const [index, { mix, effects }] of segments.entries()) {
      const before = tones;
      tones = effects.map((own, at) => {
        const mixed = mix
          .find(({ target }) => target === at)
          ?.sources.reduce<Complex>(
            (sum, { channel, factor }) => plus(sum, times(before[channel], [factor, 0])),
            [0, 0],
          );
        const filters = [
          ...biquads[index].sections[at].map(asIir),
          ...ofKind(own, 'iir').map(({ iir }) => iir),
        ];
        return [
          ...filters.map((filter) => transferOf(filter, angle)),
          ...ofKind(own, 'delay').map(({ frames }) => delayed(frames, angle)),
        ].reduce(times, mixed ?? before[at]);
      });
    }
    return gainToDb(Math.hypot(...tones[0]));
  };
}
