/** A first-in, first-out queue of planar audio. It allocates only when it has to grow. */
export class FrameQueue {
  /**
   * The storage, one array per channel. The queue owns it, and `reserve` may move or replace it.
   */
  channels: Float32Array[];
  /** The index in `channels` of the oldest queued frame. */
  start = 0;
  /** The index in `channels` just past the newest queued frame. */
  end = 0;

  /** Creates an empty queue with room for `capacityFrames` before it first grows. */
  constructor(channelCount: number, capacityFrames = 8192) {
    this.channels = Array.from({ length: channelCount }, () => new Float32Array(capacityFrames));
  }

  /** The number of frames queued. */
  get length(): number {
    return this.end - this.start;
  }

  /** Makes room to write `frames` at `end`. The writer then advances `end`. */
  reserve(frames: number): void {
    const capacity = this.channels[0].length;
    if (this.end + frames <= capacity) return;
    const { start, end, length } = this;
    // Half stays free after a move, so that moving costs a constant amount per frame.
    if (length + frames <= capacity / 2) {
      for (const channel of this.channels) channel.copyWithin(0, start, end);
    } else {
      this.channels = this.channels.map((channel) => {
        const grown = new Float32Array(Math.max(2 * (length + frames), Math.ceil(1.5 * capacity)));
        grown.set(channel.subarray(start, end));
        return grown;
      });
    }
    this.start = 0;
    this.end = length;
  }

  /** Appends a copy of `frames` frames of `samples`, starting at `offset`. */
  push(samples: readonly Float32Array[], frames: number, offset = 0): void {
    this.reserve(frames);
    for (let c = 0; c < this.channels.length; c++) {
      const from = samples[c];
      const part = frames === from.length ? from : from.subarray(offset, offset + frames);
      this.channels[c].set(part, this.end);
    }
    this.end += frames;
  }

  /** Appends `frames` frames of silence. */
  pushSilence(frames: number): void {
    this.reserve(frames);
    for (const channel of this.channels) channel.fill(0, this.end, this.end + frames);
    this.end += frames;
  }

  /** Copies `frames` frames, after skipping `skip`, to the start of `into`. They stay queued. */
  peek(into: readonly Float32Array[], frames: number, skip = 0): void {
    const from = this.start + skip;
    for (let c = 0; c < this.channels.length; c++) {
      into[c].set(this.channels[c].subarray(from, from + frames));
    }
  }

  /** Moves the oldest `frames` frames to the start of `into`. */
  shift(into: readonly Float32Array[], frames: number): void {
    this.peek(into, frames);
    this.drop(frames);
  }

  /** Multiplies every queued sample by `factor`. */
  amplify(factor: number): void {
    for (const channel of this.channels) {
      for (let i = this.start; i < this.end; i++) channel[i] *= factor;
    }
  }

  /** Discards the oldest `frames` frames. */
  drop(frames: number): void {
    this.start += frames;
    if (this.start >= this.end) this.clear();
  }

  /** Discards every frame, and keeps the storage. */
  clear(): void {
    this.start = 0;
    this.end = 0;
  }
}
