import { rmSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Client } from '../../dist/src/remote/client.js';
import { Config } from '../../dist/src/system/config.js';
import { Canvas } from '../../dist/src/ui/canvas.js';
import { Grid } from '../../dist/src/ui/grid.js';
import { themeOf } from '../../dist/src/ui/theme.js';
import { listFolder } from '../../dist/src/ui/views/browser/listing.js';
import { browserView } from '../../dist/src/ui/views/browser.js';
import { libraryView } from '../../dist/src/ui/views/library.js';
import { song } from '../library/music.js';
import { household } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { until } from '../support/sound-server.js';
import { startScreen } from '../support/tmux.js';

const FILES = {
  'Zoo/Élan.wav': song({ title: 'Tagged', seconds: 60 }),
  'gone/a.wav': song(),
  'Track 10.WAV': song({ seconds: 60 }),
  'track 2.wav': song({ seconds: 60 }),
  'track 2 live.wav': song({ seconds: 60 }),
  'best.m3u': 'Zoo/Élan.wav\n',
  '.secret.wav': song(),
  'notes.txt': '',
};

async function startBrowser(context) {
  const cwd = scratch(FILES);
  const screen = startScreen(context, ['--output', 'null'], { cwd, env: { HOME: scratch() } });
  await screen.shows('Browser');
  screen.press('3');
  await screen.shows('6 items');
  return { ...screen, cwd };
}

test('a folder lists its folders, then its music and playlists, in natural order', async () => {
  const folder = scratch(FILES);
  symlinkSync('Zoo', join(folder, 'link'));
  symlinkSync('nowhere', join(folder, 'broken.wav'));
  const { items } = await listFolder(folder, false, new AbortController().signal);
  expect(items.map(({ name, kind }) => `${kind} ${name}`)).toEqual([
    'folder gone',
    'folder link',
    'folder Zoo',
    'playlist best.m3u',
    'audio track 2.wav',
    'audio track 2 live.wav',
    'audio Track 10.WAV',
  ]);
});

test('files, folders and playlists are found, played and queued', async (context) => {
  const screen = await startBrowser(context);
  screen.type('/TRACK 2\r\r');
  await screen.shows('▸ track 2.wav');
  screen.type('/best\re/zoo\ra');
  const names = async () =>
    (await screen.ctl('queue', 'list')).entries.map((e) => basename(e.path));
  await screen.until(async () => (await names()).length === 4);
  expect(await names()).toEqual(['track 2.wav', 'Élan.wav', 'track 2 live.wav', 'Élan.wav']);
  screen.press('Enter');
  await screen.shows(/Title +Tagged/);
  screen.press('h');
  expect(await screen.shows('6 items')).not.toContain('.secret');
  screen.press('.');
  await screen.shows('.secret.wav');
});

test('a folder that cannot be read gives a message, and another joins the library', async (context) => {
  const screen = await startBrowser(context);
  screen.resize(160, 24);
  rmSync(join(screen.cwd, 'gone'), { recursive: true });
  screen.press('Enter');
  expect(await screen.shows(/cannot open .*gone: no such file/)).toContain('best.m3u');
  screen.press('j', 'F');
  await screen.shows(/Zoo\/ +library/);
  screen.press('2');
  await screen.shows(/1 track ·[\s\S]*Tagged/);
});

test('both views draw at any size, and show tags and names as harmless text', async () => {
  const nasty = '\x1b[2J{red-fg}日本語';
  const folder = scratch({ [`${nasty}.wav`]: song({ title: nasty, artist: nasty, track: 1 }) });
  const home = household({}, { HOME: scratch(), XDG_CACHE_HOME: scratch() });
  await home.start('daemon', '--output', 'null');
  process.env.CHAINPLAY_SOCKET = home.env.CHAINPLAY_SOCKET;
  const client = await Client.connect();
  delete process.env.CHAINPLAY_SOCKET;
  onTestFinished(() => client.close());
  await client.call('library.add-folder', { path: folder });
  await client.call('library.scan');
  let attempts = 0;
  const context = {
    config: new Config(),
    status: {},
    call: client.call.bind(client),
    observe: client.observe.bind(client),
    attempt: async (work) => work().then(() => attempts++),
    redraw() {},
    say() {},
    keyFor: () => 'F',
  };
  const views = [libraryView(context), browserView(context)];
  views[0].shown();
  await until(() => attempts > 0, 'the library');
  await views[1].actions.music.run();
  for (const view of views) {
    const drawn = (width, height) => {
      const grid = new Grid(width, height);
      view.draw(new Canvas(grid, themeOf(256)));
      return grid;
    };
    for (let width = 1; width <= 140; width++)
      for (const height of [1, 2, 4, 9])
        expect(drawn(width, height).characters.join('')).not.toContain('\x1b');
    expect(drawn(80, 9).lines().join('')).toContain('{red-fg}日本語');
    view.close();
  }
});
