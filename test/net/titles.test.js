import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IcySplitter } from '../../src/net/icy.js';
import { Titles } from '../../src/net/titles.js';
import { withBlocks } from './rig.js';

function split(stream, interval, sizes = [stream.length]) {
  const [parts, titles] = [[], []];
  const splitter = new IcySplitter(
    interval,
    (bytes) => parts.push(bytes),
    (title) => titles.push(title),
  );
  for (let at = 0, i = 0; at < stream.length; at += sizes[i++ % sizes.length]) {
    splitter.add(stream.subarray(at, at + sizes[i % sizes.length]));
  }
  return { audio: Buffer.concat(parts), titles };
}

const titlesIn = (block) =>
  split(
    withBlocks(Buffer.of(0), 1, () => block),
    1,
  ).titles;

test('audio and titles come apart the same, however the stream is cut', () => {
  const audios = fc.uint8Array({ minLength: 100, maxLength: 300 }).map(Buffer.from);
  const cuts = fc.array(fc.integer({ min: 1, max: 70 }), { minLength: 1 });
  const property = fc.property(audios, fc.integer({ min: 1, max: 40 }), cuts, (audio, n, sizes) => {
    const titles = [];
    const blockAt = (at) => (at % 3 ? '' : titles.push(`№ ${at}`) && `StreamTitle='№ ${at}';`);
    expect(split(withBlocks(audio, n, blockAt), n, sizes)).toEqual({ audio, titles });
  });
  fc.assert(property);
});

test.for([
  ["StreamTitle='Rock 'n' Roll; Part 2';StreamUrl='http://x/';", "Rock 'n' Roll; Part 2"],
  ["StreamTitle='Rockin'; Rollin'';", "Rockin'; Rollin'"],
  ["StreamUrl='';StreamTitle='東京';", '東京'],
  ["StreamTitle='';StreamUrl='';", ''],
  ["StreamTitle='Cut sho", 'Cut sho'],
  ["StreamUrl='http://x/';", undefined],
])('the title in %s', ([block, title]) => {
  expect(titlesIn(block)[0]).toBe(title);
});

test.for([
  ['Bj\xf6rk - J\xf3ga', 'Björk - Jóga'],
  ['Beyonc\xe9 \x96 Don\x92t', 'Beyoncé – Don’t'],
  ['Mot\xf6rhead', 'Motörhead'],
  ['\xca\xe8\xed\xee - \xc3\xf0\xf3\xef\xef\xe0 \xea\xf0\xee\xe2\xe8', 'Кино - Группа крови'],
])('a legacy code page is read: %#', ([bytes, title]) => {
  expect(titlesIn(Buffer.from(`StreamTitle='${bytes}';`, 'latin1'))).toEqual([title]);
});

test('a title cannot steer the terminal, and old titles are forgotten', () => {
  const titles = new Titles();
  titles.add('a\x1b[2Jb', 0);
  expect(titles.at(0)).toBe('a\ufffd[2Jb');
  for (let second = 1; second <= 10_000; second++) titles.add(`${second}`, second);
  expect([titles.at(5), titles.at(9900.5)]).toEqual([undefined, '9900']);
});
