import type { Block, Format } from '../../plugin/index.js';
import type { Declaration } from './script.js';

/** Which of a stream's channels go into one copy of a script, and where its outputs go. */
export class Wiring {
  readonly outputFormat: Format;
  /** A script of one input and one output runs once for each channel. */
  readonly copies: number;
  private readonly inputs: number;
  private readonly outputs: number;
  private readonly scratch: Float32Array[];

  constructor({ inputs, outputs, config }: Declaration, format: Format, maxFrames: number) {
    this.inputs = inputs;
    // With no lcProcess nothing would fill the outputs, and the audio is left as it is.
    this.outputs = config.has('lcProcess') ? outputs : 0;
    this.copies = inputs === 1 && this.outputs === 1 ? format.channels : 1;
    const channels = Math.max(format.channels, Math.min(2, this.outputs));
    this.outputFormat = { sampleRate: format.sampleRate, channels };
    const count = 1 + Math.max(this.copies, this.outputs);
    this.scratch = Array.from({ length: count }, () => new Float32Array(maxFrames));
  }

  /** Has `run` fill the outputs of each copy, and returns the stream's new channels. */
  process(
    { samples, frames }: Block,
    run: (copy: number, inputs: Float32Array[], outputs: Float32Array[]) => void,
  ): Float32Array[] {
    const [spare, ...results] = this.scratch.map((channel) => channel.subarray(0, frames).fill(0));
    if (this.copies > 1) {
      for (const [copy, channel] of samples.entries()) run(copy, [channel], [results[copy]]);
      return results;
    }
    run(0, this.inputsOf(samples, spare), results.slice(0, this.outputs));
    return Array.from({ length: this.outputFormat.channels }, (_, c) => {
      if (c < this.outputs) return results[c];
      return this.outputs === 1 && c === 1 ? results[0] : samples[c];
    });
  }

  private inputsOf(samples: Float32Array[], silence: Float32Array): Float32Array[] {
    const [left, right = left] = samples;
    if (this.inputs !== 1) {
      return Array.from({ length: this.inputs }, (_, c) =>
        c === 1 ? right : (samples[c] ?? silence),
      );
    }
    for (let i = 0; i < silence.length; i++) silence[i] = (left[i] + right[i]) / 2;
    return [silence];
  }
}
