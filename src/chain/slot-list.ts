import { partOf, sameFormat } from '../dsp/block-buffer.js';
import { peakOf } from '../dsp/sample-runs.js';
import type { Block, Format, Sink } from '../plugin/index.js';
import { MAX_SAMPLE } from './checked-sink.js';
import { MidiRoute } from './midi/route.js';
import type { Sequencer } from './midi/sequencer.js';
import { Slot } from './slot.js';

/** The slots that audio passes through, in order, those still fading out included. */
export class SlotList implements Sink {
  readonly format: Format;
  /** The marker just after the newest input frame. */
  headMarker = 0;
  private slots: Slot[] = [];
  private isFlowing = false;
  private isDraining = false;
  private readonly maxFrames: number;
  private readonly sink: Sink;
  private readonly sequencer: Sequencer;
  /** Tracks the MIDI that leaves the last slot, in case a slot is added at the end. */
  private readonly lastRoute = new MidiRoute();

  constructor(format: Format, maxFrames: number, sink: Sink, sequencer: Sequencer) {
    this.format = format;
    this.maxFrames = maxFrames;
    this.sequencer = sequencer;
    sequencer.endMarker = Number.POSITIVE_INFINITY;
    this.sink = {
      playSamples: (block) => {
        sequencer.outMarker = block.marker;
        this.lastRoute.open(block.marker, block.marker + block.frames / block.format.sampleRate);
        return sink.playSamples(block);
      },
    };
  }

  get outputFormat(): Format {
    return this.formatBefore(undefined);
  }

  /** The input format of `slot`, or without one, the format at the end of the path. */
  formatBefore(slot: Slot | undefined): Format {
    return slot?.format ?? this.slots.at(-1)?.outFormat ?? this.format;
  }

  /** Adds an empty slot before `successor`, or at the end. */
  insert(successor: Slot | undefined, outFormat = this.formatBefore(successor)): Slot {
    const format = this.formatBefore(successor);
    const { maxFrames, sink, sequencer, isFlowing } = this;
    const slot = new Slot(format, outFormat, { maxFrames, sink, sequencer, isFlowing });
    slot.midi.precede(this.routeOf(successor));
    this.slots.splice(successor ? this.slots.indexOf(successor) : this.slots.length, 0, slot);
    this.link();
    return slot;
  }

  /** Whether a live edit left a slot converting to a format that a fresh start would not have. */
  get needsRebuild(): boolean {
    return this.slots.some((slot) => {
      const natural = slot.isBypassed ? undefined : slot.branch?.ownFormat;
      return !sameFormat(natural ?? slot.format, slot.outFormat);
    });
  }

  /** The longest memory of a slot, in frames. */
  get memory(): number {
    return Math.max(0, ...this.slots.map((slot) => slot.memory));
  }

  get ignoresClock(): boolean {
    return this.slots.every((slot) => slot.ignoresClock);
  }

  playSamples(block: Block): number {
    const { frames, marker } = block;
    if (this.isDraining) {
      while (this.drain(this.maxFrames));
      this.reset();
    }
    if (this.slots.length > 0) silenceInvalidSamples(block);
    this.isFlowing = true;
    this.headMarker = marker + frames / this.format.sampleRate;
    const dueMarker = this.headMarker - 0.5 / this.format.sampleRate;
    this.sequencer.emit(marker, dueMarker, this.routeOf(this.slots[0]).receive);
    for (let offset = 0; offset < frames; offset += this.maxFrames) {
      const part = partOf(block, offset, Math.min(this.maxFrames, frames - offset));
      (this.slots[0] ?? this.sink).playSamples(part);
    }
    if (this.slots.some(isDisposable)) {
      for (const slot of this.slots.filter(isDisposable)) slot.midi.open(marker, Infinity);
      this.slots = this.slots.filter((slot) => !isDisposable(slot));
      this.link();
    }
    return frames;
  }

  drain(frames: number): boolean {
    const { receive } = this.routeOf(this.slots[0]);
    if (!this.isDraining) this.sequencer.finish(this.headMarker, receive);
    this.isDraining = true;
    return this.slots.some((slot) => slot.drain(frames));
  }

  reset(): void {
    this.isFlowing = false;
    this.isDraining = false;
    this.sequencer.endMarker = Number.POSITIVE_INFINITY;
    this.lastRoute.reset();
    for (const slot of this.slots) slot.reset();
  }

  close(): void {
    for (const slot of this.slots) slot.close();
  }

  private routeOf(slot: Slot | undefined): MidiRoute {
    return slot?.midi ?? this.lastRoute;
  }

  private link(): void {
    this.slots.forEach((slot, index) => {
      slot.next = this.slots[index + 1] ?? this.sink;
      slot.midi.next = this.routeOf(this.slots[index + 1]);
    });
  }
}

/** Zeroes NaN and huge samples in the source, for which the first filter would be blamed. */
function silenceInvalidSamples({ samples }: Block): void {
  for (const channel of samples) {
    if (peakOf(channel) <= MAX_SAMPLE) continue;
    for (let i = 0; i < channel.length; i++)
      if (!(Math.abs(channel[i]) <= MAX_SAMPLE)) channel[i] = 0;
  }
}

function isDisposable(slot: Slot): boolean {
  return slot.isRemoved && slot.isVacant && sameFormat(slot.format, slot.outFormat);
}
