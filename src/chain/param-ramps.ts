import type { NumberParam, Param, ParamValue } from '../plugin/index.js';

const RAMP_SECONDS = 0.02;
/** While a value moves, the filter gets blocks this short, with a new value for each. */
export const RAMP_STEP_FRAMES = 4;

interface Ramp {
  from: number;
  to: number;
  isLog: boolean;
  doneFrames: number;
}

export function isContinuous(param: Param): param is NumberParam {
  return 'min' in param && param.step === undefined;
}

/** One instance's parameter values, on their way to those that were asked for. */
export class ParamRamps {
  readonly values: Record<string, ParamValue>;
  onChange: (id: string) => void = () => {};
  private readonly ramps = new Map<string, Ramp>();
  private readonly rampFrames: number;

  constructor(values: Record<string, ParamValue>, sampleRate: number) {
    this.values = { ...values };
    this.rampFrames = Math.round(RAMP_SECONDS * sampleRate);
  }

  get isMoving(): boolean {
    return this.ramps.size > 0;
  }

  set(id: string, param: Param, value: ParamValue): void {
    if (isContinuous(param) && param.ramp !== false) {
      const [from, to] = [Number(this.values[id]), Number(value)];
      this.ramps.set(id, { from, to, isLog: param.scale === 'log', doneFrames: 0 });
    } else {
      this.values[id] = value;
      this.onChange(id);
    }
  }

  advance(frames: number): void {
    for (const [id, ramp] of this.ramps) {
      ramp.doneFrames += frames;
      const { from, to } = ramp;
      const share = ramp.doneFrames / this.rampFrames;
      if (share >= 1) {
        this.values[id] = to;
        this.ramps.delete(id);
      } else {
        this.values[id] = ramp.isLog ? from * (to / from) ** share : from + (to - from) * share;
      }
      this.onChange(id);
    }
  }

  finish(): void {
    this.advance(this.rampFrames);
  }
}
