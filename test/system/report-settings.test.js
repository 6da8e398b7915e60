import { expect, test } from 'vitest';
import { Config } from '../../dist/src/system/config.js';

test.each([
  'url = "music.example"',
  'url = https://music.example',
  'URL = "https://music.example"',
])('after the slip %s, the token goes to no server and into no message', (line) => {
  const { listenbrainz, problems } = new Config(`[listenbrainz]\ntoken = "secret"\n${line}\n`);
  expect(listenbrainz.url).toBe('');
  expect(problems).toEqual([expect.stringMatching(/^config.toml:3: (?!.*secret)/)]);
});
