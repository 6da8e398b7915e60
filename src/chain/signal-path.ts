import type { Block, Format, Sink } from '../plugin/index.js';
import { partOf, sameFormat } from './block-buffer.js';
import { LOUDEST } from './collector.js';
import { Slot } from './slot.js';

/** The slots that audio passes through, in order, those still fading out included. */
export class SignalPath implements Sink {
  readonly format: Format;
  /** The source time just after the newest frame taken. */
  headMarker = 0;
  private slots: Slot[] = [];
  private isFlowing = false;
  private isDraining = false;
  private readonly maxFrames: number;
  private readonly sink: Sink;

  constructor(format: Format, maxFrames: number, sink: Sink) {
    this.format = format;
    this.maxFrames = maxFrames;
    this.sink = sink;
  }

  get outputFormat(): Format {
    return this.formatBefore(undefined);
  }

  /** The format that arrives at `slot`, or at the end. */
  formatBefore(slot: Slot | undefined): Format {
    return slot?.format ?? this.slots.at(-1)?.outFormat ?? this.format;
  }

  /** Adds an empty slot before `successor`, or at the end. */
  insert(successor: Slot | undefined, outFormat = this.formatBefore(successor)): Slot {
    const format = this.formatBefore(successor);
    const slot = new Slot(format, outFormat, this.maxFrames, this.sink, this.isFlowing);
    this.slots.splice(successor ? this.slots.indexOf(successor) : this.slots.length, 0, slot);
    this.link();
    return slot;
  }

  /** Whether a live edit left a slot converting to a format that a fresh start would not have. */
  get isMakeshift(): boolean {
    return this.slots.some((slot) => {
      const natural = slot.isBypassed ? undefined : slot.lane?.ownFormat;
      return !sameFormat(natural ?? slot.format, slot.outFormat);
    });
  }

  playSamples(block: Block): number {
    const { frames, marker } = block;
    if (this.isDraining) {
      while (this.drain(this.maxFrames));
      this.reset();
    }
    if (this.slots.length > 0) silenceWildSamples(block);
    this.isFlowing = true;
    this.headMarker = marker + frames / this.format.sampleRate;
    for (let offset = 0; offset < frames; offset += this.maxFrames) {
      const part = partOf(block, offset, Math.min(this.maxFrames, frames - offset));
      (this.slots[0] ?? this.sink).playSamples(part);
    }
    if (this.slots.some(isSpare)) {
      this.slots = this.slots.filter((slot) => !isSpare(slot));
      this.link();
    }
    return frames;
  }

  drain(frames: number): boolean {
    this.isDraining = true;
    return this.slots.some((slot) => slot.drain(frames));
  }

  reset(): void {
    this.isFlowing = false;
    this.isDraining = false;
    for (const slot of this.slots) slot.reset();
  }

  close(): void {
    for (const slot of this.slots) slot.close();
  }

  private link(): void {
    this.slots.forEach((slot, index) => {
      slot.next = this.slots[index + 1] ?? this.sink;
    });
  }
}

/** A float file can hold NaN, for which the first filter would be blamed. */
function silenceWildSamples({ samples }: Block): void {
  for (const channel of samples) {
    for (let i = 0; i < channel.length; i++) if (!(Math.abs(channel[i]) <= LOUDEST)) channel[i] = 0;
  }
}

function isSpare(slot: Slot): boolean {
  return slot.isRemoved && slot.isVacant && sameFormat(slot.format, slot.outFormat);
}
