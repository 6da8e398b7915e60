import { expect, test } from 'vitest';
import { movementTitle, worksIn } from '../../dist/src/tags/works.js';

function outline(...listed) {
  const tracks = listed.map((track) => (typeof track === 'string' ? { title: track } : track));
  return worksIn(tracks).map((work) => [
    work.title,
    ...tracks.slice(work.from, work.to).map((track) => movementTitle(track, work)),
  ]);
}

test('titles that start alike are the movements of a work', () => {
  expect(
    outline(
      'Brahms: Tragic Overture',
      'Brahms: Symphony No. 4: I. Allegro',
      'Brahms: Symphony No. 4: II. Andante - Presto',
      'Suite No. 1, BWV 1007 - Prélude',
      'Suite No. 1, BWV 1007 - Allemande',
      'La mer I. De l’aube',
      'La mer II. Jeux de vagues',
    ),
  ).toEqual([
    ['Brahms: Symphony No. 4', 'I. Allegro', 'II. Andante - Presto'],
    ['Suite No. 1, BWV 1007', 'Prélude', 'Allemande'],
    ['La mer', 'I. De l’aube', 'II. Jeux de vagues'],
  ]);
});

test('tags name a work and number its movements', () => {
  const movement = (title, movementNumber) => ({
    title,
    work: 'W',
    movement: title,
    movementNumber,
  });
  expect(outline(movement('Largo', 4), movement('Gigue', 14))).toEqual([
    ['W', 'IV. Largo', 'XIV. Gigue'],
  ]);
});

test('songs, their versions, and tracks of two albums make no work', () => {
  const song = { title: 'Help', work: 'Help' };
  const part = (album) => ({ album, title: `Mass: ${album}` });
  expect(outline('Air - Kelly', 'Air - Femme', song, song, part('A'), part('B'))).toEqual([]);
});
