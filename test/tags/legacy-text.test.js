import { expect, test } from 'vitest';
import { bareMp3, bytes, id3v1, latin1, mp3, tagsOf, tagsOfFolder, utf16 } from './tagged-files.js';

/** Encodes `text` in a code page, by trying the bytes and pairs of bytes that decode. */
function encoded(text, page) {
  const decoder = new TextDecoder(page);
  const table = new Map();
  const add = (...codes) => {
    const character = decoder.decode(Uint8Array.from(codes), { stream: true }) + decoder.decode();
    if (!table.has(character)) table.set(character, codes);
  };
  for (let code = 0; code < 256; code++) add(code);
  for (let lead = 0x81; lead < 0xff && ![...text].every((each) => table.has(each)); lead++)
    for (let trail = 0x40; trail < 0xff; trail++) add(lead, trail);
  return Buffer.from([...text].flatMap((character) => table.get(character)));
}

async function titlesRead(...titles) {
  const files = titles.map(([title, page], index) => [
    `${index}.mp3`,
    mp3(3, ['TIT2', latin1(page === 'utf-8' ? Buffer.from(title) : encoded(title, page))]),
  ]);
  return (await tagsOfFolder(Object.fromEntries(files))).map(({ title }) => title);
}

test.for([
  ['windows-1251', 'Зимняя дорога', 'Последний поезд', 'Я', 'ТИХАЯ ВОДА'],
  ['windows-1251', 'Їжачок у тумані', 'Моє місто'],
  ['koi8-r', 'Зимняя дорога', 'Последний поезд'],
  ['windows-1250', 'Żółta łódź', 'Gęsta mgła', 'Świt'],
  ['windows-1250', 'Příliš dlouhá řeka', 'Večerní déšť'],
  ['windows-1253', 'Το τελευταίο τρένο', 'Ήσυχο νερό'],
  ['windows-1254', 'Kış güneşi', 'Yağmurlu gün', 'Çalışkan'],
  ['windows-1255', 'הרכבת האחרונה', 'מים שקטים'],
  ['windows-1256', 'القطار الأخير', 'طريق الشتاء'],
  ['shift_jis', '冬の道', '最後の列車', 'しずかな水'],
  ['gbk', '冬天的路', '最后一班火车', '静水'],
  ['big5', '冬天的路', '最後一班火車'],
  ['euc-kr', '겨울 길', '마지막 기차'],
  ['utf-8', 'Größe', 'Зимняя дорога', '冬'],
  ['windows-1252', 'Größe', 'Ärger', 'Süß'],
  ['windows-1252', 'À', 'Été à Noël', 'Très tôt', 'L’œuvre'],
  [
    'windows-1252',
    'Þú',
    'Það er nótt',
    'Blåbær og fløde',
    'Coração',
    '¿Qué año?',
    'Così è',
    'Yö ja jää',
  ],
])('a folder in %s is read: %s', async ([page, ...titles]) => {
  expect(await titlesRead(...titles.map((title) => [title, page]))).toEqual(titles);
});

test('each file of a mixed folder keeps its own code page', async () => {
  const titles = [
    ['Зимняя дорога', 'windows-1251'],
    ['Последний поезд', 'windows-1251'],
    ['Größe', 'windows-1252'],
    ['Voyage à Paris', 'windows-1252'],
    ['しずかな水の音', 'shift_jis'],
    ['Тихая вода', 'utf-8'],
  ];
  expect(await titlesRead(...titles)).toEqual(titles.map(([title]) => title));
});

test('a title that is too short to judge is Latin-1 when alone', async () => {
  expect(await titlesRead(['Я', 'windows-1251'])).toEqual(['ß']);
});

test('a Unicode frame is never read again in a code page', async () => {
  const file = mp3(
    3,
    ['TIT2', utf16('Çà')],
    ['TPE1', latin1(encoded('Северный ветер', 'windows-1251'))],
  );
  expect(await tagsOf(file)).toMatchObject({ title: 'Çà', artist: 'Северный ветер' });
});

test('UTF-8 that ID3v1 cut in the middle of a character loses only that one', async () => {
  const file = bytes(bareMp3(), id3v1({ title: Buffer.from('Последний поезд'.repeat(2)) }));
  expect((await tagsOf(file)).title).toBe('Последний поезд');
});
