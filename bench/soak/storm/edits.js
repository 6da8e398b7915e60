// Saves of the files that running filters are made from, as an editor and its user make them.
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { luaFilter, room, worklet } from '../material.js';

const script = ({ version = 0, top = '', init = '', play = '', more = '' } = {}) => `${top}
export default {
  name: 'hot',
  description: 'version ${version}',
  params: { depth: { min: 0, max: 1, default: 0.5 } },
  controllers: ['out'],
  async init({ format, next, params, host }) {
    ${init}
    let calls = 0;
    return {
      ${more}
      configure: (key) => (key ? null : 'a key needs a name'),
      playSamples(block) {
        if (++calls > ${version % 5}) { ${play} }
        host.setController('out', (calls % 10) / 10);
        return next.playSamples(block);
      },
    };
  },
};
`;
const THROW = "throw new Error('on purpose');";
const GOOD = [
  {},
  { more: 'latency: 300, tail: 2000,' },
  { more: 'tick(number) { host.post(number); }, heard() {},' },
  { more: 'midi({ data, frame }) { host.sendMidi(data, frame); return true; },' },
  { init: 'await new Promise((resolve) => setTimeout(resolve, 50));' },
  { init: 'setInterval(() => {}, 5);' },
  { more: 'outputFormat: { ...format, sampleRate: 2 * format.sampleRate },' },
];
const BROKEN = [
  ...[{ top: 'export {{' }, { top: THROW }, { top: "import './gone.js';" }, { init: THROW }],
  ...[{ play: THROW }, { play: 'block.samples[0][0] = NaN;' }, { play: 'return 0;' }],
  ...[{ play: 'for (;;);' }, { play: `setTimeout(() => { ${THROW} });` }, { more: 'latency: -1,' }],
  ...[{ play: "Promise.reject(new Error('on purpose'));" }, { more: `uninit() { ${THROW} },` }],
  ...[{ more: `reset() { ${THROW} },` }, { more: `drain() { ${THROW} },` }],
  { play: 'host.sendMidi([0x90, 200, 1]);' },
];
const band = (db) => `Filter: ON PK Fc 1000 Hz Gain ${db} dB Q 1\n`;

/** By the SPEC that uses it: a file, and makers of good and of broken contents. */
export const EDITED = {
  './hot.js': {
    file: 'hot.js',
    good: (dice, version) => script({ version, ...dice?.pick(GOOD) }),
    broken: (dice, version) => script({ version, ...dice.pick(BROKEN) }),
  },
  './level.lua': {
    file: 'level.lua',
    good: (_, version) => luaFilter(`local version = ${version}`),
    broken: (dice) => luaFilter(dice.pick(['end end', 'error("on purpose")', 'while 1 do end'])),
  },
  './worklet.js': {
    file: 'worklet.js',
    good: (_, version) => worklet(`// version ${version}`),
    broken: (dice) => worklet(dice.pick(['}}', THROW, 'for (;;);', 'input[0][0] = NaN;'])),
  },
  'peq,file=bands.txt': {
    file: 'bands.txt',
    good: (_, version) => band(version % 7),
    broken: () => band('loud'),
  },
  'convolver,file=room.wav': {
    file: 'room.wav',
    good: (_, version) => room(500 + (version % 5000), version),
    broken: () => room(500, 1).subarray(0, 30),
  },
};

/** Saves one version of the file of `spec`: in place, by a rename, emptied or removed. */
export function saveAtRandom(folder, spec, dice, version) {
  const { file, good, broken } = EDITED[spec];
  const path = join(folder, file);
  const content = dice.oneIn(20) ? '' : dice.pick([good, broken])(dice, version);
  if (dice.oneIn(20)) return rmSync(path, { force: true });
  if (dice.oneIn(2)) return writeFileSync(path, content);
  writeFileSync(`${path}~`, content);
  renameSync(`${path}~`, path);
}

export function saveGood(folder, spec, version) {
  writeFileSync(join(folder, EDITED[spec].file), EDITED[spec].good(undefined, version));
}
