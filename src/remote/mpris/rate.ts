import type { Engine } from '../../player/engine.js';

interface Tempo {
  id: string;
  rate: number;
  min: number;
  max: number;
}

/** Lists the `tempo` filters that are in the signal. */
export function tempoFilters({ chain, chain$ }: Engine): Tempo[] {
  if (!chain.isEnabled) return [];
  return chain$.value.flatMap(({ id, name, bypassed, fault, params, links }) => {
    const param = params.find((each) => each.id === 'rate');
    if (name !== 'tempo' || bypassed || fault || !param) return [];
    const { value, min = 1, max = 1 } = param;
    return [{ id, rate: Number(links.rate?.value ?? value), min, max }];
  });
}

/** The speed of playback, and the range that the first `tempo` filter can give it. */
export function ratesOf(engine: Engine): { now: number; least: number; most: number } {
  const [first = { rate: 1, min: 1, max: 1 }, ...others] = tempoFilters(engine);
  const factor = others.reduce((product, { rate }) => product * rate, 1);
  // The specification wants the range to include 1.
  const [least, most] = [Math.min(1, factor * first.min), Math.max(1, factor * first.max)];
  return { now: factor * first.rate, least, most };
}
