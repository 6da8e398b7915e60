import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { household } from '../support/daemon.js';
import { wav } from '../support/signals.js';

const DIE = "process.kill(process.pid, 'SIGKILL');";
const filterWith = ({ load = '', init = '', play = '' }) => `${load}
export default { name: 'mine', params: { by: { min: 0, max: 2, default: 1 } },
  init({ next }) { ${init}
    return { playSamples(block) { ${play} return next.playSamples(block); } };
  } };`;
const DAEMON = ['daemon', 'a.wav', '--output', 'null', '--repeat', 'all'];

async function withSavedFilter() {
  const home = household({
    'a.wav': wav([new Float32Array(44100).fill(0.01)], 44100),
    'mine.mjs': filterWith({}),
  });
  const first = await home.start('daemon', '--output', 'null');
  await first.call('chain.add', { spec: `${join(home.cwd, 'mine.mjs')},by=0.5` });
  await first.quit();
  return { ...home, save: (code) => writeFileSync(join(home.cwd, 'mine.mjs'), filterWith(code)) };
}

test.each(['load', 'init', 'play'])(
  'a filter that ends the process in its %s step is bypassed at each start, until it is mended',
  async (step) => {
    const home = await withSavedFilter();
    home.save({ [step]: DIE });
    await home.run(...DAEMON);
    for (const isLast of [false, true]) {
      const player = await home.start(...DAEMON);
      const { chain } = await player.statusWhen(({ position }) => position > 0);
      expect(chain).toMatchObject([{ id: 'mine', fault: expect.stringMatching(/player died/) }]);
      if (isLast) {
        home.save({});
        const mended = await player.statusWhen(({ chain }) => !chain[0].fault);
        expect(mended.chain[0].params[0].value).toBe(0.5);
      }
      await player.quit();
    }
  },
);

test.skipIf(process.platform === 'win32')(
  'an init that allocates gigabytes is stopped',
  async () => {
    const home = await withSavedFilter();
    const fill = 'for (let i = 0; i < 12; i++) kept.push(new Uint8Array(2 ** 26).fill(1));';
    home.save({ init: `const kept = []; ${fill} for (;;);` });
    const player = await home.start(...DAEMON);
    const { chain } = await player.statusWhen(
      ({ position, chain }) => position > 0 && chain[0].fault,
    );
    // On a slow machine the time limit comes first.
    expect(chain[0].fault).toMatch(/allocated over 512 MB|ran for over/);
    await player.quit();
  },
);
