import type { MixedVoice } from './mixed-voice.js';

/** Voices are mixed in pieces of this length, so that the mix stays in the L1 cache. */
const PIECE_FRAMES = 512;
const DEFAULT_POLYPHONY = 64;
const MAX_POLYPHONY = 1024;
/** The most stolen voices that may fade at once. Beyond it, the oldest is cut off. */
const MAX_FADING = 256;
/** The voice with the lowest priority is stolen first; among equals, the oldest. */
const PRIORITY = { released: 0, pedalled: 1, held: 2, fading: Number.POSITIVE_INFINITY };

/** The voices that sound, oldest first. Each is killed exactly once. */
export class VoicePool {
  readonly voices: MixedVoice[] = [];
  private readonly scratch = [new Float32Array(PIECE_FRAMES), new Float32Array(PIECE_FRAMES)];
  private readonly mix = new Float64Array(2 * PIECE_FRAMES);

  add(mixed: MixedVoice, polyphony = DEFAULT_POLYPHONY): void {
    const { voices } = this;
    const most = polyphony >= 1 ? Math.min(polyphony, MAX_POLYPHONY) : MAX_POLYPHONY;
    let sounding = 0;
    for (const other of voices) if (other.state !== 'fading') sounding++;
    for (; sounding >= most; sounding--) {
      voices.reduce((a, b) => (PRIORITY[b.state] < PRIORITY[a.state] ? b : a)).fadeOut();
    }
    if (voices.length - sounding > MAX_FADING) {
      this.kill(voices.findIndex((other) => other.state === 'fading'));
    }
    voices.push(mixed);
  }

  /** Writes the mix of the voices to the frames `from` to `to`, which must be silent. */
  play([left, right]: Float32Array[], from: number, to: number): void {
    const { voices, scratch, mix } = this;
    for (let at = from; at < to && voices.length > 0; at += PIECE_FRAMES) {
      const frames = Math.min(PIECE_FRAMES, to - at);
      mix.fill(0, 0, 2 * frames);
      for (let index = 0; index < voices.length; ) {
        if (voices[index].play(mix, frames, scratch)) index++;
        else this.kill(index);
      }
      for (let i = 0; i < frames; i++) {
        left[at + i] = mix[2 * i];
        right[at + i] = mix[2 * i + 1];
      }
    }
  }

  killAll(): void {
    while (this.voices.length > 0) this.kill(0);
  }

  private kill(index: number): void {
    const { voices } = this;
    const { voice } = voices[index];
    voices.copyWithin(index, index + 1).pop();
    voice.kill?.();
  }
}
