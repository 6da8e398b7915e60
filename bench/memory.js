// Peak memory for a three-hour file beside a three-minute one.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { sine, wav } from '../test/support/signals.js';
import { CHAINPLAY, SAMPLE_RATE } from './support/material.js';
import { timeCommand } from './support/race.js';

const NOTE_PEAK = `import { writeFileSync } from 'node:fs';
import { peakBytes } from '${new URL('support/peak.js', import.meta.url)}';
process.on('exit', () => writeFileSync('peak', String(peakBytes())));`;
const WORKS = {
  render: ['render', '-o', '-'],
  'play, unpaced,': ['--no-ui', '--output', `raw,path=${devNull},pace=reader`],
};

export default async function memory() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const [node, bin] = CHAINPLAY;
  const own = ['XDG_STATE_HOME', 'XDG_DATA_HOME', 'XDG_CONFIG_HOME', 'XDG_RUNTIME_DIR'].map(
    (v) => `${v}=${folder}`,
  );
  const apart = ['env', ...own, 'CHAINPLAY_SOCKET=', 'DBUS_SESSION_BUS_ADDRESS=disabled:'];
  const megabytes = (words) => {
    timeCommand([...apart, node, '--import', './peak.mjs', bin, ...words], folder);
    return Number(readFileSync(join(folder, 'peak'), 'utf8')) / 1e6;
  };
  try {
    const tone = sine(60 * SAMPLE_RATE, 441, SAMPLE_RATE, 0.01);
    writeFileSync(join(folder, 'minute.wav'), wav([tone, tone], SAMPLE_RATE));
    writeFileSync(join(folder, 'peak.mjs'), NOTE_PEAK);
    for (const minutes of [3, 180]) {
      const inputs = Array(minutes).fill('minute.wav');
      megabytes(['render', ...inputs, '--bits', '16', '-o', `${minutes}.flac`]);
    }
    return Object.entries(WORKS).map(([work, words]) => {
      const [short, long] = ['3.flac', '180.flac'].map((file) => megabytes([...words, file]));
      const [name, peer] = [
        `memory to ${work} 3 hours of FLAC`,
        `3 minutes ${short.toFixed(0)} MB`,
      ];
      return {
        name,
        value: long,
        unit: 'MB',
        peer,
        note: `${(long - short).toFixed(0)} MB more; target 10 MB more`,
      };
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
