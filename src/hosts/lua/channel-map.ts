import type { Block, Format } from '../../plugin/index.js';
import type { Declaration } from './script.js';

type Run = (index: number, inputs: Float32Array[], outputs: Float32Array[]) => void;

/** Maps a stream's channels to the inputs and outputs of each instance of a script. */
export class ChannelMap {
  readonly outputFormat: Format;
  /** A script with as many outputs as inputs is repeated until it covers the stream. */
  readonly instanceCount: number;
  private readonly inputs: number;
  private readonly outputs: number;
  private readonly scratch: Float32Array[];

  constructor({ inputs, outputs, config }: Declaration, format: Format, maxFrames: number) {
    this.inputs = inputs;
    // With no lcProcess nothing would fill the outputs, and the audio is left as it is.
    this.outputs = config.has('lcProcess') ? outputs : 0;
    this.instanceCount =
      inputs > 0 && inputs === this.outputs ? Math.ceil(format.channels / inputs) : 1;
    const channels =
      this.outputs < 2
        ? format.channels
        : Math.min(this.instanceCount * outputs, Math.max(2, format.channels));
    this.outputFormat = { sampleRate: format.sampleRate, channels };
    const count = 1 + this.instanceCount * this.outputs;
    this.scratch = Array.from({ length: count }, () => new Float32Array(maxFrames));
  }

  /** Calls `run` for each instance, and returns the stream's output channels. */
  process({ samples, frames }: Block, run: Run): Float32Array[] {
    const { instanceCount, inputs, outputs } = this;
    const [spare, ...results] = this.scratch.map((channel) => channel.subarray(0, frames).fill(0));
    for (let index = 0; index < instanceCount; index++) {
      const own = instanceCount > 1 ? samples.slice(index * inputs, (index + 1) * inputs) : samples;
      run(index, this.inputsOf(own, spare), results.slice(index * outputs, (index + 1) * outputs));
    }
    if (outputs === 0) return samples;
    return outputs === 1 && instanceCount === 1
      ? samples.map(() => results[0])
      : results.slice(0, this.outputFormat.channels);
  }

  private inputsOf(own: Float32Array[], spare: Float32Array): Float32Array[] {
    if (this.inputs === 1 && own.length > 1) {
      for (const channel of own) {
        for (let i = 0; i < spare.length; i++) spare[i] += channel[i] / own.length;
      }
      return [spare];
    }
    return Array.from({ length: this.inputs }, (_, c) => own[own.length === 1 ? 0 : c] ?? spare);
  }
}
