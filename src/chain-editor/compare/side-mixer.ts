import type { Sequencer } from '../../chain/midi/sequencer.js';
import { RAMP_SECONDS } from '../../dsp/gain-ramp.js';
import type { MarkedQueue } from '../../dsp/marked-queue.js';
import type { Block, Sink } from '../../plugin/index.js';
import type { StreamFormats } from './comparable-chain.js';
import { LoudnessMatch } from './loudness-match.js';
import { type ParallelSide, Side } from './side.js';

/**
 * Plays one of several chains that run side by side on the same input. Each is measured all the
 * time, at its very end, so its level is known before it is heard, whatever its filters do.
 */
export class SideMixer implements Sink {
  /** The side of the player's own chain. */
  readonly own: Side;
  /** The side to play, as soon as it has been measured. */
  wanted: Side;
  match: LoudnessMatch;
  private heard: Side;
  private others: ParallelSide[] = [];
  /** What remains of the crossfade to `heard`. */
  private fadeSeconds = 0;
  private readonly sink: Sink;
  private readonly sequencer: Sequencer;
  private readonly maxFrames: number;

  constructor(sink: Sink, sequencer: Sequencer, maxFrames: number) {
    this.sink = sink;
    this.sequencer = sequencer;
    this.maxFrames = maxFrames;
    this.own = new Side(maxFrames, 1);
    this.heard = this.own;
    this.wanted = this.own;
    this.match = new LoudnessMatch([this.own]);
  }

  /** Whether only the player's own chain is left, at its own level and with nothing held back. */
  get isOver(): boolean {
    return this.others.length === 0 && this.own.gain.value === 1 && !this.own.queue?.length;
  }

  /** Compares `sides` from now on. Any earlier ones are closed once they have faded out. */
  compare(sides: readonly Side[], added: readonly ParallelSide[]): void {
    this.others.push(...added);
    this.match = new LoudnessMatch(sides);
    this.wanted = sides[0];
    this.closeUnused();
  }

  async open(formats: StreamFormats, timeoutMs?: number): Promise<void> {
    this.own.reset(formats.output);
    await Promise.all(this.others.map((side) => side.open(formats, timeoutMs)));
  }

  /** Returns false if `open` is needed. */
  rewind(formats: StreamFormats): boolean {
    this.own.reset(formats.output);
    return this.others.every((side) => side.rewind(formats));
  }

  /** Takes the input of the player's own chain. */
  feed(block: Block): void {
    for (const side of this.others) side.feed(block, this.sequencer);
  }

  /** Takes the output of the player's own chain. */
  playSamples(block: Block): number {
    return this.own.playSamples(block);
  }

  /** Passes on all that the sides have delivered. */
  forward(): void {
    while (this.forwardBlock());
    this.closeUnused();
  }

  /** The stream ends with the tail of the side that is heard. Returns false when that is out. */
  drain(frames: number, ownHasMore: boolean): boolean {
    this.own.hasMore = ownHasMore;
    for (const side of this.others) side.hasMore &&= side.chain.drain(frames);
    this.forward();
    return this.heard.hasMore || Boolean(this.heard.queue?.length);
  }

  hear(marker: number): void {
    for (const side of this.others) side.chain.hear(marker);
  }

  close(): void {
    for (const side of this.others) side.close();
  }

  private closeUnused(): void {
    const isUnused = (side: Side): boolean =>
      side !== this.heard && side.gain.value === 0 && !this.match.sides.includes(side);
    if (!this.others.some(isUnused)) return;
    for (const side of this.others.filter(isUnused)) side.close();
    this.others = this.others.filter((side) => !isUnused(side));
  }

  /** Returns false if there is nothing to play until more input has come. */
  private forwardBlock(): boolean {
    const { queue: lead, sampleRate } = this.heard;
    if (!lead?.length) return false;
    const sides = [this.heard];
    let frames = Math.min(lead.length, this.maxFrames);
    for (const side of [this.own, ...this.others]) {
      if (side === this.heard) continue;
      const { queue } = side;
      const aheadFrames = queue && side.gain.value === 0 ? align(queue, lead, sampleRate) : 0;
      if (aheadFrames > 0) {
        frames = Math.min(frames, aheadFrames);
      } else if (queue?.length) {
        frames = Math.min(frames, queue.length);
        sides.push(side);
      } else if (side.hasMore) {
        return false;
      }
    }
    this.sink.playSamples(this.mix(sides, frames));
    return true;
  }

  private mix(sides: readonly Side[], frames: number): Block {
    const parts = sides.map((side) => side.take(frames));
    const [{ block: mix }] = parts;
    const { sampleRate } = mix.format;
    if (this.match.sides.every((side) => sides.includes(side))) {
      const energies = this.match.sides.map((side) => parts[sides.indexOf(side)].energy);
      this.match.add(energies, frames, sampleRate);
      this.steer();
    }
    this.fadeSeconds -= frames / sampleRate;
    sides.forEach((side, index) => {
      const { samples } = parts[index].block;
      if (index > 0 && side !== this.heard && side.gain.value === 0) return;
      side.gain.apply(samples, 0, frames, sampleRate);
      for (let c = 0; index > 0 && c < samples.length; c++) {
        for (let i = 0; i < frames; i++) mix.samples[c][i] += samples[c][i];
      }
    });
    return mix;
  }

  /** Sets the gains. A crossfade is left to finish first, so that its two ramps stay in step. */
  private steer(): void {
    if (!this.match.isReady || this.fadeSeconds > 0) return;
    if (this.heard !== this.wanted) {
      this.heard.gain.set(0);
      this.heard = this.wanted;
      this.fadeSeconds = RAMP_SECONDS;
    }
    this.heard.gain.set(this.match.gainOf(this.heard));
  }
}

/**
 * Brings a silent side to the same moment of the music as `lead`, by dropping frames. If it is
 * further on, returns by how many frames. Sides part when one starts, or changes the speed.
 */
function align(queue: MarkedQueue, lead: MarkedQueue, sampleRate: number): number {
  const aheadFrames = (): number =>
    queue.length && Math.round((queue.markerAt(0) - lead.markerAt(0)) * sampleRate);
  if (aheadFrames() >= 0) return aheadFrames();
  while (aheadFrames() < 0) queue.drop(Math.min(queue.length, -aheadFrames()));
  return 0;
}
