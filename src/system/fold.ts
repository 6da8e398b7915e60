/** Letters that Unicode does not take apart into a base and a mark. */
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

/** Text as a search compares it: without case, accents or width forms. */
export function fold(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[ßæœøłđðþħıς’]/g, (letter) => PLAIN[letter]);
}

/** Keys compare as people sort: numbers by value, and no regard to case or accents. */
export function orderKey(text: string): string {
  return fold(text).replace(
    /0*(\d+)/g,
    (_, digits) => `0${String.fromCharCode(digits.length)}${digits}`,
  );
}
