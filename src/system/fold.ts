/** Letters that Unicode does not decompose into a base letter and an accent. */
const PLAIN: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ħ: 'h',
  ı: 'i',
  ς: 'σ',
  '’': "'",
};

const MAX_REMEMBERED = 20_000;
/** Normalising is slow, and a collection has few distinct characters. */
const folded = new Map<string, string>();

function foldCharacter(character: string): string {
  let plain = folded.get(character);
  if (plain === undefined) {
    plain = character
      .normalize('NFKD')
      .toLowerCase()
      .replace(/[\u0300-\u036f]/g, '')
      .replace(/[ßæœøłđðþħıς’]/g, (letter) => PLAIN[letter]);
    if (folded.size < MAX_REMEMBERED) folded.set(character, plain);
  }
  return plain;
}

/** Normalises text for searching: removes case, accents and width forms. */
export function fold(text: string): string {
  let [result, from] = ['', 0];
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) < 0x80) continue;
    const end = at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);
    result += text.slice(from, at) + foldCharacter(text.slice(at, end));
    [from, at] = [end, end - 1];
  }
  return (result + text.slice(from)).toLowerCase();
}

/**
 * Returns a key for natural sorting: numbers compare by value, and case and accents are ignored.
 */
export function orderKey(text: string): string {
  return fold(text).replace(
    /0*(\d+)/g,
    (_, digits) => `0${String.fromCharCode(digits.length)}${digits}`,
  );
}
