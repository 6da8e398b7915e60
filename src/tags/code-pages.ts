// Rates how well a code page explains the bytes of a tag. A cost is roughly the negative logarithm
// of the text's likelihood, so costs add up. Detectors that are made for whole documents guess
// wildly on a few words.
import { TextDecoder } from 'node:util';
import { decodeAs } from '../system/text-file.js';

export interface CodePage {
  name: string;
  /** The cost of choosing this page at all, which the text has to outweigh. */
  prior: number;
  /** For a Latin page, the accented letters of each language. A name keeps to one language. */
  languages?: string[];
  /** For another alphabet, its letters from the commonest down. */
  letters?: string;
  /** For a double-byte page, the first bytes of its common characters, and the cost of one. */
  common?: [from: number, to: number, cost: number][];
}

const RUSSIAN = 'оеаинтсрлвкмдупяыьгзбчйхжшюіцщэфёїєъўјљњћџђґ';

export const WESTERN: CodePage = {
  name: 'windows-1252',
  prior: 0,
  languages:
    'éèêëàâçîïôùûüœæÿ äöüßé áéíóúñüïàèòç ãõáéíóúâêôàçü àèéìòù åäöæøéüóòèô áðéíóúýþæöø äöõüšž éëïèöü'.split(
      ' ',
    ),
};

export const CODE_PAGES: CodePage[] = [
  WESTERN,
  {
    name: 'windows-1250',
    prior: 7,
    languages: 'ąćęłńóśźż áčďéěíňóřšťúůýžäľĺôŕ áéíóöőúüű čćđšž ăâîşţ'.split(' '),
  },
  { name: 'windows-1254', prior: 7, languages: ['çğıöşüâîûİ'] },
  { name: 'windows-1257', prior: 9, languages: ['ąčęėįšųūž', 'āčēģīķļņšūž'] },
  { name: 'windows-1251', prior: 4, letters: RUSSIAN },
  { name: 'koi8-r', prior: 7, letters: RUSSIAN },
  { name: 'ibm866', prior: 8, letters: RUSSIAN },
  { name: 'windows-1253', prior: 6, letters: 'αοιτενρσμκπυςηλάίόέγδωήύχθφώβξζψϊϋΐ' },
  { name: 'windows-1255', prior: 6, letters: 'יוהלארמתבשנםעדכחקפסןגטצזךףץ' },
  { name: 'windows-1256', prior: 7, letters: 'اليمونربتهعدةسكحفقأجشىصخطزإضغذثءئآظؤپچگکژ' },
  { name: 'windows-874', prior: 7, letters: 'านรอกเง่มยัวล้ดทีสิตหะบคปจแพขใไชูุ็ืโึำ์ธถผซศณญษฟภฉฝๆ' },
  {
    name: 'shift_jis',
    prior: 5,
    common: [
      [0x81, 0x81, 7],
      [0x82, 0x83, 4.5],
      [0x88, 0x98, 7.5],
    ],
  },
  {
    name: 'gbk',
    prior: 5,
    common: [
      [0xa1, 0xa1, 8],
      [0xa3, 0xa3, 8],
      [0xa4, 0xa5, 7],
      [0xb0, 0xd7, 7.5],
    ],
  },
  {
    name: 'big5',
    prior: 6,
    common: [
      [0xa1, 0xa1, 8],
      [0xa4, 0xaf, 6.8],
      [0xb0, 0xc6, 8],
    ],
  },
  {
    name: 'euc-kr',
    prior: 5,
    common: [
      [0xa1, 0xa1, 8],
      [0xb0, 0xc8, 6.8],
    ],
  },
];

const COST = {
  ascii: 2.8,
  accented: 3,
  /** Where both fit, as with è and č, the Western letter wins. */
  accentedElsewhere: 3.2,
  afterAccented: 2.5,
  commonestLetter: 2.2,
  perRank: 0.1,
  capitalRun: 0.4,
  smallFirstLetter: 1.5,
  capitalAfterSmall: 6,
  besideAsciiLetter: 6,
  amongLatinWords: 3,
  punctuation: 5,
  oddSpelling: 4,
  foreignLetter: 9,
  symbol: 11,
  rareCharacter: 14,
  invalid: 25,
};
const PUNCTUATION = '‘’“”„«»–—…¡¿©®™°ºª№´·•×½²³£€§\xa0،؟';
const INVALID = /[\ufffd\x80-\x9f\ue000-\uf8ff]/;
/** Spellings that Western languages lack, and that č, ć, ř, š, ş and ı give when misread. */
const NOT_WESTERN = /è[aiouáí]|æ[aiou]|ø[áí]|(?<!\p{L})ð|ð[kt]|þ[^aeiouyáéíóúýæöjrv]|ý.{1,2}ý/giu;
const LETTER = /[\p{L}\p{M}]/u;

const isAsciiLetter = (character = ''): boolean => /[a-z]/i.test(character);
const isCapital = (character: string): boolean => character !== character.toLowerCase();
const isSmall = (character = ''): boolean => character !== character.toUpperCase();

function costOfOther(text: string, at: number): number {
  if (INVALID.test(text[at])) return COST.invalid;
  if (!PUNCTUATION.includes(text[at]))
    return LETTER.test(text[at]) ? COST.foreignLetter : COST.symbol;
  // Only an apostrophe or a dash belongs inside a word. In Polish read as Western, ł becomes ³.
  const startsWord = LETTER.test(text[at + 1] ?? '') && !'’´–—·‘“„«¡¿…\xa0'.includes(text[at]);
  return startsWord ? COST.symbol : COST.punctuation;
}

function costOfLatin(text: string, letters: string, letterCost: number): number {
  let [cost, run] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    run = character < '\x80' ? 0 : run + 1;
    if (run === 0) cost += COST.ascii;
    else {
      const isKnown = letters.includes(character) || letters.includes(character.toLowerCase());
      cost +=
        (isKnown ? letterCost : costOfOther(text, at)) + COST.afterAccented * Math.min(run - 1, 2);
      if (isCapital(character) && isSmall(text[at - 1])) cost += COST.afterAccented;
    }
  }
  return cost;
}

/** Rates text in a script other than Latin. `costOfKnown` rates the script's own characters. */
function costOfScript(
  text: string,
  costOfKnown: (character: string) => number | undefined,
): number {
  let [cost, latinLead] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const [before, character] = [text[at - 1], text[at]];
    if (character < '\x80') {
      cost += COST.ascii;
      if (isAsciiLetter(character)) latinLead++;
      continue;
    }
    cost += costOfKnown(character) ?? costOfOther(text, at);
    if (!LETTER.test(character)) continue;
    latinLead -= 3;
    if (isAsciiLetter(before)) cost += COST.besideAsciiLetter;
    if (isAsciiLetter(text[at + 1])) cost += COST.besideAsciiLetter;
    if (at === 0) cost += isSmall(character) ? COST.smallFirstLetter : 0;
    else if (isCapital(character) && isSmall(before)) cost += COST.capitalAfterSmall;
    else if (isCapital(character) && isCapital(before)) cost += COST.capitalRun;
  }
  return cost + (latinLead > 0 ? COST.amongLatinWords : 0);
}

const commonCharacters = new Map<CodePage, Map<string, number>>();

function commonCharactersOf(page: CodePage): Map<string, number> {
  const costs = commonCharacters.get(page) ?? new Map<string, number>();
  if (commonCharacters.has(page)) return costs;
  const firstTrail = page.name === 'gbk' || page.name === 'euc-kr' ? 0xa1 : 0x40;
  for (const [from, to, cost] of page.common ?? []) {
    const bytes: number[] = [];
    // A space after each pair keeps an invalid one from shifting the rest.
    for (let lead = from; lead <= to; lead++)
      for (let trail = firstTrail; trail < 0xff; trail++) bytes.push(lead, trail, 0x20);
    for (const character of decodeAs(Uint8Array.from(bytes), page.name).split(' '))
      if (character.length === 1 && !INVALID.test(character)) costs.set(character, cost);
  }
  commonCharacters.set(page, costs);
  return costs;
}

const decoders = new Map<CodePage, TextDecoder>();

/** Decodes `bytes`, which has a character for each byte. A cut-off character becomes U+FFFD. */
export function decodeIn(page: CodePage, bytes: string): string {
  const decoder = decoders.get(page) ?? new TextDecoder(page.name);
  decoders.set(page, decoder);
  // Streaming avoids a shortcut in some Node releases that takes Windows-1252 for Latin-1.
  return decoder.decode(Buffer.from(bytes, 'latin1'), { stream: true }) + decoder.decode();
}

/** Returns the cost of reading `bytes` in `page`. */
export function costIn(page: CodePage, bytes: string): number {
  const text = decodeIn(page, bytes);
  const { languages, letters } = page;
  if (languages) {
    const letterCost = page === WESTERN ? COST.accented : COST.accentedElsewhere;
    const oddities = page === WESTERN ? (text.match(NOT_WESTERN)?.length ?? 0) : 0;
    return (
      COST.oddSpelling * oddities +
      Math.min(...languages.map((language) => costOfLatin(text, language, letterCost)))
    );
  }
  return costOfScript(text, (character) => {
    if (letters) {
      const rank = letters.indexOf(character.toLowerCase());
      return rank < 0 ? undefined : COST.commonestLetter + COST.perRank * rank;
    }
    if (INVALID.test(character)) return undefined;
    const isOneByte = character >= '\uff61' && character <= '\uff9f';
    return isOneByte
      ? COST.foreignLetter
      : (commonCharactersOf(page).get(character) ?? COST.rareCharacter);
  });
}
