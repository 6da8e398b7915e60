import { expect, test } from 'vitest';
import { household } from '../support/daemon.js';
import { wav } from '../support/signals.js';

test('the status gives the cut that would stop the clipping, after the volume', async () => {
  const tone = Float32Array.from({ length: 44100 }, (_, i) => 0.5 * Math.sin((Math.PI * i) / 50));
  const player = await household({ 'a.wav': wav([tone], 44100) }).start(
    ...['daemon', 'a.wav', '--output', 'null', '--repeat', 'all', '-f', 'gain,db=9'],
  );
  // Half of full scale is -6.02 dB.
  const { clipDb, chain } = await player.statusWhen(({ clipDb }) => clipDb);
  expect([clipDb, chain[0].peakDb]).toEqual([3, 3]);
  await player.call('volume', { percent: 50 });
  await player.call('seek', { seconds: 0 });
  expect((await player.statusWhen(({ position }) => position > 0.3)).clipDb).toBe(null);
  await player.quit();
});
