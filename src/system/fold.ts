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

/** Normalises text for searching: removes case, accents and width forms. */
export function fold(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[ßæœøłđðþħıς’]/g, (letter) => PLAIN[letter]);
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
