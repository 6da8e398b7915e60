import { test } from 'vitest';
import { song } from '../library/music.js';
import { scratch } from '../support/scratch.js';
import { startScreen } from '../support/tmux.js';

test('what w saves, O opens; the Playlists view shows, rates, removes and restores it', async (context) => {
  const cwd = scratch({
    'a.wav': song({ title: 'Dusk', artist: 'Ada', seconds: 300 }),
    'b.wav': song({ title: 'Night', artist: 'Ada' }),
  });
  const screen = startScreen(context, ['--output', 'null', 'a.wav', 'b.wav'], {
    cwd,
    env: { XDG_DATA_HOME: scratch() },
  });
  const answer = async (key, question, text) => {
    screen.press(key);
    await screen.shows(question);
    screen.type(text);
  };
  await screen.shows('Night');
  await answer('w', 'Save as:', 'evening\r');
  await screen.shows('saved the playlist evening');
  await screen.ctl('clear');
  await screen.shows('The queue is empty');
  await answer('O', 'Load playlist:', 'evening\r');
  await screen.shows('Night');

  await answer('*', 'Rating', '4');
  await screen.shows('rated ★★★★');
  screen.press('7');
  await screen.shows(/Dusk {2}Ada +★★★★ +5:00/);
  screen.press('l', 'J');
  await screen.shows(/Night.*\n.*Dusk/);
  screen.click(3, 3);
  screen.press('d');
  await screen.shows('No playlists yet.');
  await answer('u', 'Bring back', '\r');
  await screen.shows(/evening {2}2.*\n.*Night.*\n.*Dusk/);
}, 60_000);
