/** Noise is never silent for this long. */
const GAP_FRAMES = 8;

/** Finds the silences in 16-bit stereo, from its first sound on. */
export class Gaps {
  /** Each as `{ frame, frames }`, one that has not ended included. */
  found = [];
  /** Since the first sound. */
  frames = 0;
  #silentFrames = 0;
  #rest = Buffer.alloc(0);

  hear(chunk) {
    const bytes = Buffer.concat([this.#rest, chunk]);
    this.#rest = bytes.subarray(bytes.length & ~3);
    for (let at = 0; at + 4 <= bytes.length; at += 4) {
      const isSilent = bytes.readInt32LE(at) === 0;
      if (isSilent && this.frames === 0) continue;
      this.frames++;
      this.#silentFrames = isSilent ? this.#silentFrames + 1 : 0;
      if (this.#silentFrames === GAP_FRAMES) this.found.push({ frame: this.frames - GAP_FRAMES });
      if (this.#silentFrames >= GAP_FRAMES) this.found.at(-1).frames = this.#silentFrames;
    }
  }
}
