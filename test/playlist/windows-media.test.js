import { expect, test } from 'vitest';
import { expandIn, touched } from './expand.js';

const songs = touched('a.mp3', 'Tom & Co/é.mp3');

test.for(['a.wpl', 'no-extension'])('%s is read as WPL', async (name) => {
  const list = `<?wpl version="1.0"?><smil><head><title>T</title></head><body><seq>
    <media src="Tom &amp; Co\\&#233;.mp3" tid="{1}"/><!-- <media src="no.mp3"/> -->
    <MEDIA SRC='C:\\Music\\a.mp3' /></seq></body></smil>`;
  const { names, problems } = await expandIn({ ...songs, [name]: list }, name);
  expect([names, problems]).toEqual([['Tom & Co/é.mp3', 'a.mp3'], []]);
});

test('ASX is read in any letter case and code page, with bare ampersands', async () => {
  const list = `<ASX version="3.0"><Title>List</Title>
    <Entry><Title>Tom & Co</Title><AUTHOR>Ann</author><REF HREF = "Tom & Co\\é.mp3"></Entry>
    <entry><ref href="mms://host.invalid/a"/><ref href=a.mp3 /><StartTime value="1:02.5"/>
    <Duration value="00:00:10"/></entry><EntryRef href="b.m3u"/></ASX>`;
  const files = { ...songs, 'a.asx': Buffer.from(list, 'latin1'), 'b.m3u': 'a.mp3' };
  const { names, entries } = await expandIn(files, 'a.asx');
  expect(names).toEqual(['Tom & Co/é.mp3', 'a.mp3', 'a.mp3']);
  expect(entries).toMatchObject([
    { title: 'Tom & Co', artist: 'Ann' },
    { start: 62.5, end: 72.5 },
    {},
  ]);
});

test('the older form of ASX gives one of its alternatives', async () => {
  const files = { ...songs, 'a.asx': '[Reference]\r\nRef1=a.mp3\r\nRef2=b.mp3\r\n' };
  expect((await expandIn(files, 'a.asx')).names).toEqual(['a.mp3']);
});

test.for([
  ['a.wpl', 'words', 'it is not a WPL playlist'],
  ['a.wpl', '<smil><media src="a.mp3"/><med', 'it is cut short'],
  ['a.wpl', '<smil><smartPlaylist/></smil>', 'automatic'],
  ['a.asx', 'words', 'it is not an ASX playlist'],
  ['a.asx', '<asx><entry><title>T</title></entry></asx>', 'no REF'],
])('%s with %s is reported', async ([name, list, problem]) => {
  expect((await expandIn({ ...songs, [name]: list }, name)).problems.join()).toContain(problem);
});
