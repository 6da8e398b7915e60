import type { FrameQueue } from '../dsp/frame-queue.js';
import type { MarkedQueue } from '../dsp/marked-queue.js';
import { RunawayDetector } from '../dsp/runaway-detector.js';
import type { Block, Format } from '../plugin/index.js';
import type { RunningFilter } from './running-filter.js';
import type { FilterSetup } from './setup.js';

/** The response is read at each third of an octave, from 20 Hz to 20 kHz. */
const RESPONSE_POINTS = 31;
/** The response is asked for again after this many blocks, or when a value changes. */
const ASKED_GAIN_BLOCKS = 50;

/** Views of a queue's frames, from `offset` frames after the oldest. */
function viewFrom({ channels, start, end }: FrameQueue, offset: number): Float32Array[] {
  return channels.map((channel) => channel.subarray(Math.min(end, start + offset), end));
}

/** Checks one filter's output before it leaves the slot, so that a runaway is not heard. */
export class RunawayGuard {
  private readonly setup: FilterSetup;
  private readonly filter: RunningFilter;
  private readonly sampleRate: number;
  private readonly detector: RunawayDetector;
  private asked: { values: object; gainDb: number; previousDb: number; age: number } | undefined;

  constructor(setup: FilterSetup, filter: RunningFilter, { sampleRate }: Format) {
    this.setup = setup;
    this.filter = filter;
    this.sampleRate = sampleRate;
    this.detector = new RunawayDetector({
      sampleRate,
      isInstrument: setup.code.isInstrument || filter.scheduler.listens,
      askedGainDb: () => this.askedGainDb(),
    });
  }

  noteInput(block: Block): void {
    this.detector.noteInput(block.samples);
    if (this.asked) this.asked.age++;
  }

  /** Throws if the frames of `out` after the first `keptFrames` are a runaway. */
  check(out: MarkedQueue, keptFrames: number, pendingInput: MarkedQueue): void {
    if (out.length === keptFrames) return;
    const output = viewFrom(out.audio, keptFrames);
    const problem = this.detector.check(output, viewFrom(pendingInput.audio, 0));
    if (problem) throw new Error(problem);
  }

  /** A boost that was just turned down still counts, since the filter glides away from it. */
  private askedGainDb(): number {
    const { values } = this.setup;
    if (this.asked?.values !== values || this.asked.age > ASKED_GAIN_BLOCKS) {
      const { asked } = this;
      const isRecent = asked && asked.age <= ASKED_GAIN_BLOCKS;
      const previousDb = isRecent ? Math.max(asked.gainDb, asked.previousDb) : (asked?.gainDb ?? 0);
      this.asked = { values, gainDb: this.measureAskedGain(), previousDb, age: 0 };
    }
    return Math.max(this.asked.gainDb, this.asked.previousDb);
  }

  /** The highest point of the filter's response, or else its highest parameter in dB. */
  private measureAskedGain(): number {
    const { instance, scope, params } = this.filter;
    const gains = instance.response
      ? scope.run(() =>
          Array.from({ length: RESPONSE_POINTS }, (_, i) =>
            Number(instance.response?.(Math.min(20 * 2 ** (i / 3), 0.49 * this.sampleRate))),
          ),
        )
      : Object.entries(this.setup.code.filter.params ?? {})
          .filter(([, param]) => 'unit' in param && param.unit?.toLowerCase() === 'db')
          .flatMap(([id]) => [Number(params.values[id]), Number(this.setup.values[id])]);
    return Math.max(0, ...gains.filter(Number.isFinite));
  }
}
