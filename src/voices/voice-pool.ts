import type { Strip } from './strip.js';

const DEFAULT_POLYPHONY = 64;
const MOST_POLYPHONY = 1024;
/** Stolen voices that may be fading at once. A flood of notes cuts the oldest of them short. */
const MOST_FADING = 256;
/** The lower, the less a voice is missed. Among equals the oldest goes. */
const WORTH = { released: 0, pedalled: 1, held: 2, fading: Number.POSITIVE_INFINITY };

/** The voices that sound, oldest first. Each is killed exactly once. */
export class VoicePool {
  readonly strips: Strip[] = [];
  private readonly scratch: Float32Array[];

  constructor(maxFrames: number) {
    this.scratch = [new Float32Array(maxFrames), new Float32Array(maxFrames)];
  }

  add(strip: Strip, polyphony = DEFAULT_POLYPHONY): void {
    const { strips } = this;
    const most = polyphony >= 1 ? Math.min(polyphony, MOST_POLYPHONY) : MOST_POLYPHONY;
    let sounding = 0;
    for (const other of strips) if (other.state !== 'fading') sounding++;
    for (; sounding >= most; sounding--) {
      strips.reduce((a, b) => (WORTH[b.state] < WORTH[a.state] ? b : a)).fadeOut();
    }
    if (strips.length - sounding > MOST_FADING) {
      this.kill(strips.findIndex((other) => other.state === 'fading'));
    }
    strips.push(strip);
  }

  play(mix: Float32Array[], offset: number, frames: number): void {
    const { strips, scratch } = this;
    for (let index = 0; index < strips.length; ) {
      if (strips[index].play(mix, offset, frames, scratch)) index++;
      else this.kill(index);
    }
  }

  killAll(): void {
    while (this.strips.length > 0) this.kill(0);
  }

  private kill(index: number): void {
    const { strips } = this;
    const { voice } = strips[index];
    strips.copyWithin(index, index + 1).pop();
    voice.kill?.();
  }
}
