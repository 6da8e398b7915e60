// Runs the scripts in comparison/ against Debian's mpd and against chainplay. A line of a script is
// a command, a comment, or `COMMAND => REPLY` where chainplay's reply is meant to differ.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { musicFolder, startChainplay, startMpd } from '../../support/mpd-servers.js';
import { needs } from '../../support/needs.js';
import { scriptRunner } from './comparison/replies.js';

const SCRIPTS = [
  'connection',
  'database',
  'queue',
  'playlists',
  'stickers',
  'options',
  'transport',
  'track-ends',
];
/** A playlist as MPD saves it, with paths that start at the music folder. */
const PLAYLISTS = { 'old.m3u': 'Mix/02.flac\nBjörn Ö/Two Words/01.flac\nloose.flac\n' };

const linesOf = (script) =>
  readFileSync(new URL(`comparison/${script}.txt`, import.meta.url), 'utf8')
    .split('\n')
    .map((line, i) => [`${script}.txt:${i + 1}`, ...line.split(' => ')])
    .filter(([, command]) => /^[^#]/.test(command));

/** Names the lines that only one reply has, or gives both replies if only their order differs. */
function describeDifference(expected, actual) {
  const only = (reply, other) => reply.filter((line) => !other.includes(line));
  const [missing, extra] = [only(expected, actual), only(actual, expected)];
  const [left, right] = missing.length + extra.length > 0 ? [missing, extra] : [expected, actual];
  return `expected ${left.join(' ; ')} BUT GOT ${right.join(' ; ')}`;
}

test('chainplay answers as mpd does, but for the differences that are meant', async (context) => {
  needs(context, 'mpd', 'flac', 'metaflac');
  const music = musicFolder();
  const servers = await Promise.all([startMpd(music, PLAYLISTS), startChainplay(music, PLAYLISTS)]);
  const runners = servers.map(scriptRunner);
  const lines = SCRIPTS.flatMap(linesOf);
  const differences = [];
  for (const [place, command, meant] of lines) {
    const [mpd, chainplay] = await Promise.all(runners.map((run) => run(command)));
    const expected = meant?.split(' ; ') ?? mpd;
    if (mpd[0] === 'it never did') differences.push(`${place} ${command}: mpd never did`);
    if (meant === mpd.join(' ; ')) differences.push(`${place} ${command}: mpd answers the same`);
    if (expected.join('\n') !== chainplay.join('\n'))
      differences.push(`${place} ${command}: ${describeDifference(expected, chainplay)}`);
  }
  expect(lines.length).toBeGreaterThan(600);
  expect(differences.join('\n')).toBe('');
});
