import type { Voice } from '../plugin/index.js';
import type { PlayedNote } from './played-note.js';

/** A change of volume or pan, and the fade of a stolen voice, take this long. */
const RAMP_SECONDS = 0.005;

function addMono(
  mix: Float64Array,
  voice: Float32Array,
  gains: Float64Array,
  from: number,
  to: number,
): void {
  const left = gains[0];
  const right = gains[1];
  for (let i = from; i < to; i++) {
    const sample = voice[i];
    mix[i << 1] += sample * left;
    mix[(i << 1) | 1] += sample * right;
  }
}

function addStereo(
  mix: Float64Array,
  voice: Float32Array[],
  gains: Float64Array,
  from: number,
  to: number,
): void {
  for (let side = 0; side < 2; side++) {
    const samples = voice[side];
    for (let i = from; i < to; i++) mix[2 * i + side] += samples[i] * gains[side];
  }
}

/** One sounding voice, with the volume, pan and fade that the host applies to mix it. */
export class MixedVoice {
  readonly note: PlayedNote;
  readonly voice: Voice;
  /** `pedalled` is a note whose key is up while a pedal holds it. */
  state: 'held' | 'pedalled' | 'released' | 'fading' = 'held';
  /** True when the key was down as the sostenuto pedal went down, so that the pedal holds it. */
  isHeldBySostenuto = false;
  /**
   * For a note that overlaps another of its key: a note-off before this frame belongs to the other.
   */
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
    this.rampTo(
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
    this.rampTo(0, 0);
    this.rampLeft ||= 1;
  }

  /** Adds the voice to the start of `mix`, which is interleaved. Returns false once it has ended. */
  play(mix: Float64Array, frames: number, scratch: Float32Array[]): boolean {
    const isFading = this.state === 'fading';
    const wanted = isFading ? Math.min(frames, this.rampLeft) : frames;
    const answer = this.voice.render(scratch, wanted);
    if (!(answer >= 0))
      throw new Error(`a voice returned ${answer} instead of the frames it wrote`);
    const count = Math.min(Math.floor(answer), wanted);
    const ramped = Math.min(count, this.rampLeft);
    if (ramped > 0) this.addRamped(mix, ramped, scratch);
    if (this.voice.isStereo) addStereo(mix, scratch, this.targets, ramped, count);
    else addMono(mix, scratch[0], this.targets, ramped, count);
    return count === wanted && !(isFading && this.rampLeft === 0);
  }

  private addRamped(mix: Float64Array, frames: number, scratch: Float32Array[]): void {
    const { rampLeft, targets, steps } = this;
    for (let side = 0; side < 2; side++) {
      const from = scratch[this.voice.isStereo ? side : 0];
      for (let i = 0; i < frames; i++) {
        mix[2 * i + side] += from[i] * (targets[side] - steps[side] * (rampLeft - i));
      }
    }
    this.rampLeft -= frames;
  }

  private rampTo(left: number, right: number): void {
    const { targets, steps, rampLeft, rampFrames } = this;
    if (left === targets[0] && right === targets[1]) return;
    steps[0] = (left - targets[0] + steps[0] * rampLeft) / rampFrames;
    steps[1] = (right - targets[1] + steps[1] * rampLeft) / rampFrames;
    targets[0] = left;
    targets[1] = right;
    this.rampLeft = rampFrames;
  }
}
