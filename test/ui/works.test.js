import { expect, test } from 'vitest';
import { Config } from '../../dist/src/system/config.js';
import { album } from '../library/music.js';
import { scratch } from '../support/scratch.js';
import { startScreen } from '../support/tmux.js';

const WORK = 'Symphony No. 5 in C minor, Op. 67';
const TAGS = { artist: 'Kleiber', album: 'Fifth', composer: 'L. van Beethoven', year: 1975 };
const TITLES = [`${WORK}: I. Allegro con brio`, `${WORK}: II. Andante con moto`, 'Encore'];

test('a work is a heading in the library and the queue, and can be added whole', async (context) => {
  const root = scratch(album('a', TAGS, TITLES));
  const config = `library.folders = ["${root}"]\ncolumns.queue = "title, artist, year, track"`;
  const screen = startScreen(context, ['--output', 'null'], { config });
  await screen.shows('Library');
  screen.press('2');
  await screen.shows(/Op\. 67\s+│ +1 +I\. Allegro con brio/);
  screen.type('/symphony 5\ra');
  await screen.shows('(2 tracks)');
  screen.press('1');
  const text = await screen.shows(/Beethoven: Symphony.*Op\. 67\s+1 +I\. Allegro con brio +1\s/);
  expect(text).toContain('Kleiber · 1975');
  expect(text.match(/Kleiber|Symphony/g)).toEqual(['Kleiber', 'Symphony']);
});

test('ratings are shown, the queue takes a query, and a search can be saved', async (context) => {
  const root = scratch(album('a', { artist: 'R.E.M.', year: 1983 }, ['Laughing', 'Catapult']));
  const config = `library.folders = ["${root}"]`;
  const screen = startScreen(context, ['--output', 'null'], { config });
  await screen.shows('Library');
  screen.type('2');
  await screen.shows('Catapult');
  await screen.ctl('rating', '4', `${root}/a/take 1.wav`);
  await screen.shows(/Catapult +★★★★ /);
  screen.type('/rem\rawbest\r');
  await screen.shows('saved the search as best');
  expect(await screen.ctl('playlist', 'list')).toMatchObject([{ name: 'best', query: 'rem' }]);
  screen.press('1');
  await screen.shows(/ 2 +Catapult +★★★★ /);
  const find = (query) => screen.ctl('queue', 'find', query);
  await screen.until(async () => (await find('rem year:1980..1989 title:cat')) === 1);
  expect(await find('rating:4..')).toBe(1);
  expect(await find('title:rem')).toBe(null);
});

test('a mistake in the columns is reported, and leaves the defaults', () => {
  const config = new Config('[columns]\nqueue = ["title", "stars"]\nlibrary = ["Title", "Year"]');
  expect(config.problems).toEqual([expect.stringContaining(':2: there is no column "stars"')]);
  expect(config.columns).toEqual({ ...new Config().columns, library: ['title', 'year'] });
});
