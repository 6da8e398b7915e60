import type { Strip } from './strip.js';

/** Short enough for the mix to stay in the processor's nearest cache. */
const PIECE_FRAMES = 512;
const DEFAULT_POLYPHONY = 64;
const MOST_POLYPHONY = 1024;
/** Stolen voices that may be fading at once. A flood of notes cuts the oldest of them short. */
const MOST_FADING = 256;
/** The lower, the less a voice is missed. Among equals the oldest goes. */
const WORTH = { released: 0, pedalled: 1, held: 2, fading: Number.POSITIVE_INFINITY };

/** The voices that sound, oldest first. Each is killed exactly once. */
export class VoicePool {
  readonly strips: Strip[] = [];
  private readonly scratch = [new Float32Array(PIECE_FRAMES), new Float32Array(PIECE_FRAMES)];
  private readonly mix = new Float64Array(2 * PIECE_FRAMES);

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

  /** Writes the mix of the voices into a stretch of silence. */
  play([left, right]: Float32Array[], from: number, to: number): void {
    const { strips, scratch, mix } = this;
    for (let at = from; at < to && strips.length > 0; at += PIECE_FRAMES) {
      const frames = Math.min(PIECE_FRAMES, to - at);
      mix.fill(0, 0, 2 * frames);
      for (let index = 0; index < strips.length; ) {
        if (strips[index].play(mix, frames, scratch)) index++;
        else this.kill(index);
      }
      for (let i = 0; i < frames; i++) {
        left[at + i] = mix[2 * i];
        right[at + i] = mix[2 * i + 1];
      }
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
