import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Scrobbler } from '../../../dist/src/session/scrobbling/scrobbler.js';
import { song } from '../../library/music.js';
import { listener } from '../../library/user-data/listener.js';
import { scratch } from '../../support/scratch.js';
import { until } from '../../support/sound-server.js';
import { listenServer, TOKEN } from './server.js';

let time = 1_700_000_000;
const listen = (title) => ({
  listened_at: time++,
  track_metadata: { artist_name: 'Ada', track_name: title },
});

function start({ url }, folder, token = TOKEN) {
  const warnings = [];
  const scrobbler = new Scrobbler({
    url: `${url}/1/`,
    token,
    folder,
    warn: (text) => warnings.push(text),
  });
  onTestFinished(() => scrobbler.close());
  return Object.assign(scrobbler, { warnings });
}

test('listens made offline or with a wrong token are sent after a restart, but for an invalid one', async () => {
  const [server, folder] = [await listenServer(), scratch()];
  server.mode = 'down';
  const offline = start(server, folder);
  for (const title of ['one', ' ', 'two']) await offline.add(listen(title));
  await offline.close();
  server.mode = 'up';
  const refused = start(server, folder, 'mistyped');
  await refused.add(listen('three'));
  await until(() => refused.warnings.length > 0, 'a warning');
  await refused.close();
  expect(refused.warnings).toEqual([expect.stringMatching(/refused the token/)]);

  const online = start(server, folder);
  await until(() => server.listens.length === 3, 'three listens');
  await online.close();
  await start(server, folder).close();
  expect(server.titles()).toEqual(['one', 'two', 'three']);
  expect(online.warnings).toEqual([expect.stringMatching(/left out.*missing \(Token \[token\]\)/)]);
});

test('a listen whose answer was lost is not sent again', async () => {
  const [server, folder] = [await listenServer(), scratch()];
  server.mode = 'forgetful';
  const first = start(server, folder);
  await first.add(listen('one'));
  await until(() => first.warnings.length > 0, 'a warning');
  await first.close();
  await start(server, folder).add(listen('two'));
  await until(() => server.titles().includes('two'), 'the second listen');
  expect(server.titles()).toEqual(['one', 'two']);
});

test('it waits as long as the rate limit says', async () => {
  const server = await listenServer();
  server.mode = 'limited';
  await start(server, scratch()).add(listen('one'));
  await until(() => server.listens.length === 1, 'the listen');
  expect(server.requestsMs[1] - server.requestsMs[0]).toBeGreaterThan(2900);
}, 20_000);

test.skipIf(process.platform === 'win32')(
  'a player scrobbles and runs the command, with tags as text',
  async () => {
    const server = await listenServer();
    const title = '$(touch ran); "it\'s" `touch ran`';
    const home = listener(
      `[listenbrainz]\ntoken = "${TOKEN}"\nurl = "${server.url}"\n` +
        `[hooks]\ntrack-change = 'printf "%s|%s\\n" "$CHAINPLAY_TITLE" "$CHAINPLAY_ALBUM_ARTIST" >> heard'\n`,
      { 'music/odd.wav': song({ title, artist: 'Ada', albumArtist: 'Bo', track: 2 }) },
    );
    const player = await home.daemon();
    await player.call('open', { inputs: [home.track('odd'), home.track('a')] });
    await until(() => server.listens.length === 2, 'two listens');
    const heard = () => readFileSync(join(home.cwd, 'heard'), 'utf8').split('\n').sort();
    await until(() => existsSync(join(home.cwd, 'heard')) && heard().length === 3, 'two commands');
    await player.quit();
    expect(heard()).toEqual(['', `${title}|Bo`, 'Song a|']);
    expect(existsSync(join(home.cwd, 'ran'))).toBe(false);
    expect(server.titles()).toEqual([title, 'Song a']);
    expect(server.playing).toHaveLength(2);
    expect(server.listens[0].track_metadata.additional_info).toMatchObject({
      duration_ms: 1000,
      tracknumber: 2,
    });
  },
  30_000,
);
