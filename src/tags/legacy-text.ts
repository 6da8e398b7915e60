// Old taggers wrote the computer's own code page where the format says Latin-1. One title is often
// too short to show which, so the files of a folder are judged together.
import { CODE_PAGES, type CodePage, costIn, decodeIn, WESTERN } from './code-pages.js';
import { fieldOf } from './fields.js';
import type { DecodeLegacy } from './interpret.js';
import type { RawTags } from './raw-tags.js';

const MAX_TEXTS = { ofFile: 12, ofFolder: 200 };
const MAX_JUDGED_BYTES = 120;
/** One text counts at most this much against a page, since a folder may mix languages. */
const MAX_OBJECTION = 20;
/** What it costs a file to be Western in another folder, and to differ from it in any other way. */
const DISSENT = { western: 1, other: 2 };
const NOT_ASCII = /[\x80-\xff]/;
/** ID3v1 cuts text at 30 bytes, so the last character may be incomplete. */
const UTF8 =
  /^(?:[^\x80-\xff]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})*((?<=.{27})[\xc2-\xf4][\x80-\xbf]{0,2})?$/s;

function isUtf8(bytes: string): boolean {
  const match = UTF8.exec(bytes);
  return match !== null && NOT_ASCII.test(bytes.slice(0, bytes.length - (match[1]?.length ?? 0)));
}

/** Returns the values that need a code page. A file that is all UTF-8 or ASCII has none. */
export function legacyTextsOf({ blocks, chapters }: RawTags): string[] {
  const texts: string[] = [];
  for (const block of blocks) {
    for (const { id, value, isLegacy } of block)
      if (isLegacy && NOT_ASCII.test(value) && fieldOf(id)) texts.push(value);
  }
  for (const { title } of chapters ?? [])
    if (title?.isLegacy && NOT_ASCII.test(title.value)) texts.push(title.value);
  if (texts.every(isUtf8)) return [];
  return [...new Set(texts)].slice(0, MAX_TEXTS.ofFile);
}

function cheapest(costOf: (page: CodePage, index: number) => number): CodePage {
  const costs = CODE_PAGES.map(costOf);
  return CODE_PAGES[costs.indexOf(Math.min(...costs))];
}

/** Decodes the values of a file for which `legacyTextsOf` finds nothing. */
export const decodeUtf8: DecodeLegacy = (bytes) =>
  NOT_ASCII.test(bytes)
    ? Buffer.from(bytes, 'latin1')
        .toString()
        .replace(/\ufffd+$/, '')
    : bytes;

/** Chooses the code page of each file in a folder, given the legacy texts of all of them. */
export class FolderCodePages {
  readonly #objections = new Map<string, number[]>();
  readonly #usual: CodePage;

  constructor(texts: readonly string[]) {
    const sample = [...new Set(texts)].slice(0, MAX_TEXTS.ofFolder);
    this.#usual = cheapest((page, index) => page.prior + this.#against(index, sample));
  }

  /** Returns the decoder for a file: the folder's page, unless its own texts speak against that. */
  decoderFor(texts: readonly string[]): DecodeLegacy {
    const chosen = cheapest((page, index) => {
      const dissent = page === WESTERN ? DISSENT.western : DISSENT.other + page.prior;
      return (page === this.#usual ? 0 : dissent) + this.#against(index, texts);
    });
    return (bytes) => {
      if (!NOT_ASCII.test(bytes)) return bytes;
      // Two bytes of a double-byte page are often valid UTF-8 by chance.
      if (!chosen.common && isUtf8(bytes)) return decodeUtf8(bytes);
      return decodeIn(chosen, bytes).replace(/\ufffd$/, '');
    };
  }

  /** Adds up how much worse the page with this index explains each text than the best page does. */
  #against(index: number, texts: readonly string[]): number {
    let sum = 0;
    for (const text of texts) {
      let objections = this.#objections.get(text);
      if (!objections) {
        const sample = text.slice(0, MAX_JUDGED_BYTES);
        const costs = CODE_PAGES.map((page) => (isUtf8(text) ? 0 : costIn(page, sample)));
        const least = Math.min(...costs);
        objections = costs.map((cost) => Math.min(cost - least, MAX_OBJECTION));
        this.#objections.set(text, objections);
      }
      sum += objections[index];
    }
    return sum;
  }
}
