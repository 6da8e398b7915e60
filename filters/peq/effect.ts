import type { Biquad } from 'chainplay/dsp';

/** A point of a GraphicEQ curve. */
export interface CurvePoint {
  readonly hz: number;
  readonly db: number;
}

/** A transfer function of any order, with `a[0]` = 1. */
export interface IirCoefficients {
  readonly b: readonly number[];
  readonly a: readonly number[];
}

/** What one command does to a channel. All are linear, so their order makes no difference. */
export type Effect =
  | { readonly kind: 'gain'; readonly db: number }
  /** `band` is the index of the parameters that edit the section, if any do. */
  | { readonly kind: 'biquad'; readonly section: Biquad; readonly band?: number }
  | { readonly kind: 'iir'; readonly iir: IirCoefficients }
  | { readonly kind: 'delay'; readonly frames: number }
  | { readonly kind: 'curve'; readonly points: readonly CurvePoint[] }
  | { readonly kind: 'impulse'; readonly taps: Float32Array; readonly leadFrames: number };

/** Thrown for a command that cannot be applied. The rest of the file is still used. */
export class CommandError extends Error {}

export function ofKind<Kind extends Effect['kind']>(
  effects: readonly Effect[],
  kind: Kind,
): Extract<Effect, { kind: Kind }>[] {
  return effects.filter(
    (effect): effect is Extract<Effect, { kind: Kind }> => effect.kind === kind,
  );
}
