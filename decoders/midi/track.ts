const META = 0xff;
const SYSEX = 0xf0;
const SYSEX_END = 0xf7;
const END_OF_TRACK = 0x2f;
const MAX_SYSEX_BYTES = 1 << 20;

/** Thrown when the rest of a track cannot be read. */
export class Damage extends Error {}

export interface TrackListener {
  message(data: number[]): void;
  meta(type: number, bytes: Buffer): void;
}

/** Reads the events of one track in turn. `advance` and `read` alternate, and throw `Damage`. */
export class Track {
  /** The tick of the event that `read` returns next; Infinity after the last event. */
  tick: number;
  private readonly bytes: Buffer;
  private readonly isCut: boolean;
  private at = 0;
  /** Kept across meta events, as many files expect, although the standard cancels it there. */
  private runningStatus = 0;
  /** A sysex whose remaining packets are still to come. */
  private sysex: Buffer[] = [];

  constructor({ bytes, isCut }: { bytes: Buffer; isCut: boolean }, firstTick: number) {
    this.bytes = bytes;
    this.isCut = isCut;
    this.tick = firstTick;
  }

  advance(): void {
    if (this.at === this.bytes.length && !this.isCut) this.tick = Number.POSITIVE_INFINITY;
    else if (Number.isFinite(this.tick)) this.tick += this.quantity();
  }

  read(listener: TrackListener): void {
    const status = this.bytes[this.at] < 0x80 ? this.runningStatus : this.byte();
    if (status === META) {
      const type = this.byte();
      if (type === END_OF_TRACK) this.tick = Number.POSITIVE_INFINITY;
      else listener.meta(type, this.counted());
    } else if (status === SYSEX || status === SYSEX_END) {
      this.packet(status, listener);
    } else if (status >= 0x80 && status < SYSEX) {
      this.runningStatus = status;
      listener.message(this.channelMessage(status));
    } else {
      throw new Damage('holds bytes that are no event');
    }
  }

  private channelMessage(status: number): number[] {
    const first = this.byte();
    if (first > 127) throw new Damage('holds bytes that are no event');
    if (status >= 0xc0 && status < 0xe0) return [status, first];
    // Some programs let a velocity or a volume overflow.
    const second = Math.min(127, this.byte());
    const isSilentOn = status >> 4 === 9 && second === 0;
    return isSilentOn ? [status - 0x10, first, 64] : [status, first, second];
  }

  private packet(status: number, listener: TrackListener): void {
    const bytes = this.counted();
    // Outside a sysex, an F7 packet is an escape that holds raw bytes, such as MIDI clocks.
    if (status === SYSEX_END && this.sysex.length === 0) return;
    if (status === SYSEX) this.sysex = [];
    this.sysex.push(bytes);
    if (bytes.at(-1) !== SYSEX_END) return;
    const body = Buffer.concat(this.sysex.splice(0)).subarray(0, -1);
    if (body.length + 2 > MAX_SYSEX_BYTES || body.some((byte) => byte > 127)) return;
    listener.message([SYSEX, ...body, SYSEX_END]);
  }

  private byte(): number {
    if (this.at >= this.bytes.length) throw new Damage('is cut short');
    return this.bytes[this.at++];
  }

  /** Reads a variable-length quantity: one to four bytes, with seven bits in each. */
  private quantity(): number {
    let value = 0;
    for (let count = 0; count < 4; count++) {
      const byte = this.byte();
      value = 128 * value + (byte & 127);
      if (byte < 128) return value;
    }
    throw new Damage('holds a number that is too long');
  }

  private counted(): Buffer {
    const length = this.quantity();
    this.at += length;
    if (this.at > this.bytes.length) throw new Damage('is cut short');
    return this.bytes.subarray(this.at - length, this.at);
  }
}
