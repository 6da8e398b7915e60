import { setImmediate as nextTurn } from 'node:timers/promises';
import { dbToGain } from 'chainplay/dsp';
import type { Block, BlockInstrument, MidiEvent } from 'chainplay/plugin';
import { type BasicSoundBank, SpessaSynthProcessor } from 'spessasynth_core';
import { Limiter } from '../synth/limiter.js';

const STEP_FRAMES = 128;
/**
 * The output counts as silent after staying below -90 dB for longer than the library's echo delay.
 */
const QUIET = 3e-5;
const QUIET_SECONDS = 1;
const WARMING_STEPS = 100;

let isWarm = false;

interface Settings {
  readonly gain: number;
  readonly effects: boolean;
  readonly polyphony: number;
}

/**
 * Plays MIDI through the SoundFont library, which updates its envelopes once per call. To keep the
 * sound independent of block sizes, the library is called in fixed steps, split only at events, and
 * its output is delayed by one step.
 */
export class Sampler implements BlockInstrument {
  readonly latency = STEP_FRAMES;
  readonly rampStepFrames = STEP_FRAMES;
  private readonly bank: BasicSoundBank;
  private readonly settings: Settings;
  private readonly sampleRate: number;
  private readonly limiter: Limiter;
  private readonly step = [new Float32Array(STEP_FRAMES), new Float32Array(STEP_FRAMES)];
  /** Pending events. Their frames count from the start of the step that is rendered next. */
  private events: { frame: number; data: number[] }[] = [];
  private processor: SpessaSynthProcessor;
  private isUsed = false;
  /** The frames of `step` already output. It is negative until the first event is due. */
  private position = 0;
  private untilRest = 0;

  constructor(bank: BasicSoundBank, settings: Settings, sampleRate: number) {
    this.bank = bank;
    this.settings = settings;
    this.sampleRate = sampleRate;
    this.limiter = new Limiter(sampleRate);
    this.processor = this.newProcessor();
  }

  get isRinging(): boolean {
    return this.untilRest > 0 || this.events.length > 0;
  }

  /** Resolves once compressed samples can be decoded. */
  get ready(): Promise<unknown> {
    return this.processor.processorInitialized;
  }

  /**
   * Renders and discards a chord, since the library is too slow for playback until V8 optimises it.
   */
  async warmUp(): Promise<void> {
    if (isWarm) return;
    isWarm = true;
    for (const key of [48, 60, 64, 67]) this.midi({ frame: 0, data: [0x90, key, 100] });
    for (let step = 0; step < WARMING_STEPS; step++) {
      this.renderStep();
      await nextTurn();
    }
    this.reset();
  }

  midi({ frame, data }: MidiEvent): undefined {
    if (!this.isRinging) this.position = -frame;
    this.events.push({ frame: this.position + frame, data: [...data] });
  }

  render({ samples, frames }: Block): void {
    for (let done = 0; done < frames && this.isRinging; ) {
      const { position } = this;
      const count = Math.min(frames - done, position < 0 ? -position : STEP_FRAMES - position);
      for (let side = 0; side < 2 && position >= 0; side++) {
        for (let i = 0; i < count; i++) samples[side][done + i] = this.step[side][position + i];
      }
      done += count;
      this.position += count;
      if (this.position === STEP_FRAMES) this.renderStep();
    }
  }

  /**
   * Silences the instrument, including the reverb, which the library's own reset leaves ringing.
   */
  reset(): void {
    if (this.isUsed) this.processor = this.newProcessor();
    this.isUsed = false;
    this.events = [];
    this.untilRest = 0;
    this.silence();
  }

  private newProcessor(): SpessaSynthProcessor {
    const { effects, polyphony } = this.settings;
    const options = { maxBufferSize: STEP_FRAMES, effectsEnabled: effects, eventsEnabled: false };
    const processor = new SpessaSynthProcessor(this.sampleRate, options);
    processor.setSystemParameter('voiceCap', polyphony);
    processor.soundBankManager.addSoundBank(this.bank, 'main');
    return processor;
  }

  private silence(): void {
    for (const side of this.step) side.fill(0);
    this.limiter.clear();
  }

  private renderStep(): void {
    const { processor, events } = this;
    const left = this.step[0].fill(0);
    const right = this.step[1].fill(0);
    this.isUsed = true;
    let next = 0;
    for (let from = 0; from < STEP_FRAMES; ) {
      while (events[next]?.frame <= from) processor.processMessage(events[next++].data);
      const to = Math.min(STEP_FRAMES, events[next]?.frame ?? STEP_FRAMES);
      processor.process(left, right, from, to - from);
      from = to;
    }
    if (next > 0) events.splice(0, next);
    for (const event of events) event.frame -= STEP_FRAMES;
    this.position = 0;
    const isActive = this.limit(left, right) > QUIET || next > 0 || processor.voiceCount > 0;
    this.untilRest = isActive ? QUIET_SECONDS * this.sampleRate : this.untilRest - STEP_FRAMES;
    if (this.untilRest > 0) return;
    // The sampler is idle from here, and its steps restart at the next event.
    this.silence();
    const idleFrames = events[0]?.frame ?? 0;
    for (const event of events) event.frame -= idleFrames;
    this.position = -idleFrames;
  }

  /** Limits the samples in place, and returns their peak before the gain is applied. */
  private limit(left: Float32Array, right: Float32Array): number {
    const gain = dbToGain(this.settings.gain);
    let peak = 0;
    for (let i = 0; i < STEP_FRAMES; i++) {
      peak = Math.max(peak, Math.abs(left[i]), Math.abs(right[i]));
      const limited = gain * this.limiter.gainFor(gain * left[i], gain * right[i]);
      left[i] *= limited;
      right[i] *= limited;
    }
    return peak;
  }
}
