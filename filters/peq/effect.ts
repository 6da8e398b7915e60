import type { Biquad } from 'chainplay/dsp';

/** A point of a GraphicEQ curve. */
export interface CurvePoint {
  readonly hz: number;
  readonly db: number;
}

/** A transfer function of any order, with `a[0]` = 1. */
export interface Recursion {
  readonly b: readonly number[];
  readonly a: readonly number[];
}

/** What one command does to a channel. All are linear, so their order makes no difference. */
export type Effect =
  | { readonly kind: 'gain'; readonly db: number }
  | { readonly kind: 'biquad'; readonly section: Biquad }
  | { readonly kind: 'recursion'; readonly recursion: Recursion }
  | { readonly kind: 'delay'; readonly frames: number }
  | { readonly kind: 'curve'; readonly points: readonly CurvePoint[] }
  | { readonly kind: 'impulse'; readonly taps: Float32Array; readonly leadFrames: number };

/** A command that cannot be honoured. The rest of the file still is. */
export class Unusable extends Error {}

export function ofKind<Kind extends Effect['kind']>(
  effects: readonly Effect[],
  kind: Kind,
): Extract<Effect, { kind: Kind }>[] {
  return effects.filter(
    (effect): effect is Extract<Effect, { kind: Kind }> => effect.kind === kind,
  );
}
