import type { Voice } from '../plugin/index.js';
import type { PlayedNote } from './played-note.js';

/** A change of volume or pan, and the fade of a stolen voice, take this long. */
const RAMP_SECONDS = 0.005;

/** One voice on its way into the mix: its volume, its pan and its fade. */
export class Strip {
  readonly note: PlayedNote;
  readonly voice: Voice;
  /** `pedalled` is a note whose key is up while a pedal holds it. */
  state: 'held' | 'pedalled' | 'released' | 'fading' = 'held';
  /** Its key was down when the sostenuto pedal went down. */
  isCaught = false;
  /** If it began over another note of its key, a note-off before this frame is that note's. */
  ownEndFrame = 0;
  private readonly rampFrames: number;
  private rampLeft = 0;
  private readonly targets = new Float64Array(2);
  /** The gain is its target less `rampLeft` steps, so it is the same however blocks are split. */
  private readonly steps = new Float64Array(2);

  constructor(note: PlayedNote, voice: Voice, sampleRate: number) {
    this.note = note;
    this.voice = voice;
    this.rampFrames = Math.ceil(RAMP_SECONDS * sampleRate);
    this.followLevels();
    this.rampLeft = 0;
  }

  followLevels(): void {
    if (this.state === 'fading') return;
    const { pan, volume } = this.note.final;
    const gain = Math.SQRT2 * volume;
    this.aim(
      gain * Math.sin(((1 - pan) * Math.PI) / 4),
      gain * Math.sin(((1 + pan) * Math.PI) / 4),
    );
  }

  release(): void {
    if (this.state === 'released' || this.state === 'fading') return;
    this.state = 'released';
    if (this.voice.release) this.voice.release();
    else this.fadeOut();
  }

  fadeOut(): void {
    if (this.state === 'fading') return;
    this.state = 'fading';
    this.aim(0, 0);
    this.rampLeft ||= 1;
  }

  /** Adds the voice to `mix` from `offset` on. Returns false once it has ended. */
  play(mix: Float32Array[], offset: number, frames: number, scratch: Float32Array[]): boolean {
    const isFading = this.state === 'fading';
    const wanted = isFading ? Math.min(frames, this.rampLeft) : frames;
    const answer = this.voice.render(scratch, wanted);
    if (!(answer >= 0))
      throw new Error(`a voice returned ${answer} instead of the frames it wrote`);
    const count = Math.min(Math.floor(answer), wanted);
    const { rampLeft } = this;
    const ramped = Math.min(count, rampLeft);
    for (let side = 0; side < 2; side++) {
      const from = scratch[this.voice.isStereo ? side : 0];
      const to = mix[side];
      const target = this.targets[side];
      const step = this.steps[side];
      for (let i = 0; i < ramped; i++) to[offset + i] += from[i] * (target - step * (rampLeft - i));
      for (let i = ramped; i < count; i++) to[offset + i] += from[i] * target;
    }
    this.rampLeft -= ramped;
    return count === wanted && !(isFading && this.rampLeft === 0);
  }

  private aim(left: number, right: number): void {
    const { targets, steps, rampLeft, rampFrames } = this;
    if (left === targets[0] && right === targets[1]) return;
    steps[0] = (left - targets[0] + steps[0] * rampLeft) / rampFrames;
    steps[1] = (right - targets[1] + steps[1] * rampLeft) / rampFrames;
    targets[0] = left;
    targets[1] = right;
    this.rampLeft = rampFrames;
  }
}
