import type { Param, ParamValue } from '../../plugin/index.js';
import { positionOf, valueAt } from '../../system/scale.js';
import { isContinuous, type ParamRamps } from '../param-ramps.js';
import type { Controller } from './controller.js';

/** A controller is read at multiples of this, so the result does not depend on block sizes. */
export const GRID_FRAMES = 64;
/** The grid for a parameter that is not ramped, where each change may cost the filter much work. */
const COARSE_GRID_FRAMES = 256;
/** The least time in which a parameter crosses its link's range. */
const SLEW_SECONDS = 0.01;
const MIN_SPAN = 0.02;

/** Connects a parameter to a controller. */
export interface Link {
  /** Returns undefined while the source is bypassed, has failed, or does not publish it. */
  controller(): Controller | undefined;
  /** The values for 0 and for 1. The default is the parameter's whole range. */
  readonly min?: number;
  readonly max?: number;
  /** Whether the source is later in the chain, so that audio must pass in grid-sized blocks. */
  readonly isFeedback: boolean;
}

/** A filter's links, by parameter id. An edit makes a new map. */
export type Links = ReadonlyMap<string, Link>;

function steppedValue(param: Param, position: number): ParamValue {
  if ('choices' in param) {
    const { choices } = param;
    return choices[Math.min(choices.length - 1, Math.floor(position * choices.length))];
  }
  if (!('min' in param)) return position >= 0.5;
  const { min, max, step = 1 } = param;
  const steps = Math.round((valueAt(param, position) - min) / step);
  return min + step * Math.min(steps, Math.floor((max - min) / step + 1e-9));
}

/** Moves one parameter of one instance along with a controller. */
export class LinkedParam {
  link: Link;
  /** Whether the controller, rather than the user's value, is setting the parameter. */
  isEngaged = false;
  /** `position`, `target` and `stride` are fractions of the parameter's range. */
  private position = 0;
  private target = 0;
  private stride = 0;
  private readonly id: string;
  private readonly param: Param;
  private readonly params: ParamRamps;
  private readonly ownValue: () => ParamValue;

  constructor(id: string, param: Param, link: Link, params: ParamRamps, own: () => ParamValue) {
    this.id = id;
    this.param = param;
    this.link = link;
    this.params = params;
    this.ownValue = own;
  }

  /** Sets the value for the instance's `frame`, and returns for how many frames it holds. */
  advance(frame: number, marker: number, sampleRate: number): number {
    const { param, params, id } = this;
    const glides = isContinuous(param) && param.ramp !== false;
    const { stepFrames } = params;
    const grid = Math.max(stepFrames, glides ? GRID_FRAMES : COARSE_GRID_FRAMES);
    if (frame % grid === 0) {
      const maxChange = frame > 0 && glides ? grid / sampleRate / SLEW_SECONDS : Infinity;
      this.aim(marker, maxChange);
      this.stride = (this.target - this.position) / (glides && frame > 0 ? grid / stepFrames : 1);
    }
    if (!this.isEngaged) return grid - (frame % grid);
    if (frame % stepFrames === 0) {
      const isThere = Math.abs(this.target - this.position) < 1.5 * Math.abs(this.stride);
      this.position = isThere ? this.target : this.position + this.stride;
      const { position } = this;
      const value = isContinuous(param) ? valueAt(param, position) : steppedValue(param, position);
      if (params.put(id, value)) params.onChange(id);
    }
    const period = this.position === this.target ? grid : stepFrames;
    return period - (frame % period);
  }

  /** Sends the parameter back to the value that the user set. */
  release(): void {
    if (this.isEngaged) this.params.set(this.id, this.param, this.ownValue());
    this.isEngaged = false;
  }

  private aim(marker: number, maxChange: number): void {
    const { link, param } = this;
    const share = link.controller()?.valueAt(marker);
    if (share === undefined) {
      this.release();
      return;
    }
    let [from, to] = [0, 1];
    if ('min' in param) {
      from = positionOf(param, link.min ?? param.min);
      to = positionOf(param, link.max ?? param.max);
      if (!this.isEngaged) this.position = positionOf(param, Number(this.params.values[this.id]));
    }
    const { position } = this;
    const span = Math.max(MIN_SPAN, Math.max(from, to, position) - Math.min(from, to, position));
    const most = maxChange * span;
    this.target = Math.min(position + most, Math.max(position - most, from + share * (to - from)));
    this.isEngaged = true;
  }
}
