import { decodeText } from '../system/text-file.js';

const BLOCK_UNIT_BYTES = 16;
/** Quotes in a title are not escaped, so a title ends only at the next field or the block's end. */
const TITLE = /StreamTitle='(.*?)(?:';\s*[a-z]\w*='|';?\s*$|$)/is;

/** Decodes text that was read as Latin-1, as headers are. */
export function decodeLabel(latin1: string): string {
  return decodeText(Buffer.from(latin1, 'latin1')).trim();
}

/** Separates a stream's audio from the ICY metadata block that follows every `intervalBytes`. */
export class IcySplitter {
  readonly #intervalBytes: number;
  readonly #onAudio: (bytes: Buffer) => void;
  readonly #onTitle: (title: string) => void;
  #audioLeft: number;
  /** The bytes left in the metadata block. Undefined until its length byte has arrived. */
  #blockLeft?: number;
  #block = '';

  constructor(
    intervalBytes: number,
    onAudio: (bytes: Buffer) => void,
    onTitle: (title: string) => void,
  ) {
    this.#intervalBytes = intervalBytes;
    this.#audioLeft = intervalBytes;
    this.#onAudio = onAudio;
    this.#onTitle = onTitle;
  }

  add(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; ) {
      if (this.#audioLeft > 0) {
        const count = Math.min(this.#audioLeft, chunk.length - at);
        this.#onAudio(chunk.subarray(at, at + count));
        this.#audioLeft -= count;
        at += count;
        continue;
      }
      this.#blockLeft ??= BLOCK_UNIT_BYTES * chunk[at++];
      const count = Math.min(this.#blockLeft, chunk.length - at);
      this.#block += chunk.toString('latin1', at, at + count);
      this.#blockLeft -= count;
      at += count;
      if (this.#blockLeft === 0) this.#endBlock();
    }
  }

  #endBlock(): void {
    const title = TITLE.exec(this.#block.split('\0', 1)[0])?.[1];
    if (title !== undefined) this.#onTitle(decodeLabel(title));
    this.#block = '';
    this.#blockLeft = undefined;
    this.#audioLeft = this.#intervalBytes;
  }
}
