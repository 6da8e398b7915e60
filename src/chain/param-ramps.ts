import type { NumberParam, Param, ParamValue } from '../plugin/index.js';

const RAMP_SECONDS = 0.02;

interface Ramp {
  from: number;
  to: number;
  isLog: boolean;
  doneFrames: number;
}

export function isContinuous(param: Param): param is NumberParam {
  return 'min' in param && param.step === undefined;
}

/** The parameter values of one filter instance. Continuous ones ramp to each new value. */
export class ParamRamps {
  readonly values: Record<string, ParamValue>;
  onChange: (id: string) => void = () => {};
  /** While a value moves, the filter gets blocks this short, with a new value for each. */
  stepFrames = 4;
  private readonly ramps = new Map<string, Ramp>();
  private readonly rampFrames: number;

  constructor(values: Record<string, ParamValue>, sampleRate: number) {
    this.values = { ...values };
    this.rampFrames = Math.round(RAMP_SECONDS * sampleRate);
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

  /** Sets a value without a ramp and without calling `onChange`. Returns whether it changed. */
  put(id: string, value: ParamValue): boolean {
    this.ramps.delete(id);
    if (this.values[id] === value) return false;
    this.values[id] = value;
    return true;
  }

  /** Takes the next step, and returns for how many of `frames` the values hold. */
  advance(frames: number): number {
    if (this.ramps.size === 0) return frames;
    const step = Math.min(frames, this.stepFrames);
    this.move(step);
    return step;
  }

  finish(): void {
    this.move(this.rampFrames);
  }

  private move(frames: number): void {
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
}
