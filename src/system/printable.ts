/** Control characters, a name's bytes that are not UTF-8, line separators and direction marks. */
const UNSAFE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Makes text from a tag, a file name or a stream harmless on one line of a terminal. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => (/\s/.test(character) ? ' ' : '\ufffd'));
}
