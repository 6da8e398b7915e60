import { BlockBuffer } from '../dsp/block-buffer.js';
import { FrameQueue } from '../dsp/frame-queue.js';
import { GainRamp } from '../dsp/gain-ramp.js';
import type { TrackMixer } from '../input/track-mixer.js';
import type { Block, Format } from '../plugin/index.js';

/** Passes a mixer's blocks on and keeps a copy, so that the chain can be given them again. */
export class InputHistory {
  private readonly mixer: TrackMixer;
  private readonly audio: FrameQueue;
  private readonly buffer: BlockBuffer;
  /** How many of the newest frames are to be passed on again. */
  private replayFrames = 0;

  constructor(mixer: TrackMixer, format: Format, maxFrames: number) {
    this.mixer = mixer;
    this.audio = new FrameQueue(format.channels);
    this.buffer = new BlockBuffer(format, maxFrames);
  }

  /** The marker of the next frame that `pull` returns. */
  get marker(): number {
    return this.mixer.marker - this.replayFrames / this.buffer.format.sampleRate;
  }

  pull(wanted: number): Block | 'wait' | 'end' {
    const { audio, buffer } = this;
    if (this.replayFrames === 0) {
      const block = this.mixer.pull(wanted);
      if (typeof block !== 'string') audio.push(block.samples, block.frames);
      return block;
    }
    const block = buffer.lend(Math.min(wanted, this.replayFrames, buffer.maxFrames), this.marker);
    audio.peek(block.samples, block.frames, audio.length - this.replayFrames);
    this.replayFrames -= block.frames;
    return block;
  }

  /** How many of the kept frames lie before `marker`. It is negative if that frame is not kept. */
  framesBefore(marker: number): number {
    const { mixer, audio, buffer } = this;
    return audio.length - Math.round((mixer.marker - marker) * buffer.format.sampleRate);
  }

  /** Makes `pull` continue `leadFrames` before `marker`. Those frames must still be kept. */
  rewind(marker: number, leadFrames: number): void {
    this.replayFrames = this.audio.length - this.framesBefore(marker) + leadFrames;
  }

  /** Glides to `factor` times the level in the frames that are to be passed on again. */
  amplifyReplay(factor: number): void {
    const { audio, replayFrames, buffer } = this;
    const ramp = new GainRamp();
    ramp.set(factor);
    ramp.apply(audio.channels, audio.end - replayFrames, replayFrames, buffer.format.sampleRate);
  }

  forgetBefore(marker: number): void {
    const frames = Math.min(this.framesBefore(marker), this.audio.length - this.replayFrames);
    if (frames > 0) this.audio.drop(frames);
  }
}
