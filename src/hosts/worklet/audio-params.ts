import type { ParamValues } from '../../plugin/index.js';
import type { Descriptor } from './descriptors.js';
import { QUANTUM_FRAMES } from './global-scope.js';

/** A processor's parameter, and the id of the filter's parameter that sets it. */
export interface Binding {
  id: string;
  descriptor: Descriptor;
}

interface Lane extends Binding {
  single: Float32Array;
  perFrame: Float32Array;
  value: number;
}

/** Builds the `parameters` argument of `process`, as a quantum fills. */
export class AudioParams {
  /** One value for each parameter, or 128 for an a-rate one that moves during the quantum. */
  readonly arrays: Record<string, Float32Array> = {};
  private readonly lanes: Lane[];

  constructor(bindings: readonly Binding[]) {
    this.lanes = bindings.map((binding) => ({
      ...binding,
      single: new Float32Array(1),
      perFrame: new Float32Array(QUANTUM_FRAMES),
      value: 0,
    }));
  }

  /** Records that `values` hold from `frame` of the quantum on. */
  note(values: ParamValues, frame: number): void {
    for (const lane of this.lanes) {
      const { name, minValue, maxValue, automationRate } = lane.descriptor;
      const value = Math.min(maxValue, Math.max(minValue, Number(values[lane.id])));
      if (frame === 0) {
        lane.single[0] = value;
        this.arrays[name] = lane.single;
      } else if (value !== lane.value && automationRate === 'a-rate') {
        if (this.arrays[name] === lane.single) lane.perFrame.fill(lane.value, 0, frame);
        this.arrays[name] = lane.perFrame.fill(value, frame);
      }
      lane.value = value;
    }
  }
}
