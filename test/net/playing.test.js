import { createPlayer } from 'chainplay';
import { expect, onTestFinished, test } from 'vitest';
import { numbered, wav } from '../support/signals.js';
import { serveRaw, until, withBlocks } from './rig.js';

const SECOND_BYTES = 4 * 44100;

test('the player shows a title when it is heard, though it came in the first burst', async () => {
  const audio = wav(numbered(20 * 44100));
  const blockAt = (at) => `StreamTitle='${at < 2 * SECOND_BYTES ? 'One' : 'Two'}';`;
  const server = await serveRaw((socket) => {
    socket.write(`ICY 200 OK\r\nicy-metaint:${SECOND_BYTES / 10}\r\n\r\n`);
    socket.write(withBlocks(audio, SECOND_BYTES / 10, blockAt));
  });
  const player = await createPlayer({ output: 'null' });
  onTestFinished(() => player.close());
  const shownAt = {};
  player.track$.subscribe((track) => {
    shownAt[track?.title] ??= player.position;
  });
  await player.add([server.url]);
  player.play();
  await until(() => expect(shownAt).toHaveProperty('Two'));
  expect(shownAt.Two).toBeGreaterThan(1.99);
  await player.close();
  await until(() => expect(server.sockets.size).toBe(0));
});
