// Whole processes rendering stereo FLAC through five LV2 effects, beside ffmpeg's lv2 filter.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CHAINPLAY, SAMPLE_RATE, writeMusic } from './support/material.js';
import { race } from './support/race.js';

const SECONDS = Number(process.env.BENCH_LV2_SECONDS ?? 300);
/** Stereo effects with no latency, which ffmpeg would not remove. */
const EFFECTS = [
  'http://calf.sourceforge.net/plugins/Equalizer8Band',
  'http://lsp-plug.in/plugins/lv2/compressor_stereo',
  'http://drobilla.net/plugins/mda/Overdrive',
  'http://calf.sourceforge.net/plugins/Crusher',
  'http://calf.sourceforge.net/plugins/Reverb',
];

export default async function lv2() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  try {
    writeMusic(folder, SECONDS);
    const filters = EFFECTS.flatMap((uri) => ['-f', `lv2:${uri}`]);
    const graph = EFFECTS.map((uri) => `lv2=p=${uri.replace(':', '\\\\:')}`).join(',');
    const ffmpeg = ['ffmpeg', '-v', 'error', '-i', 'music.flac', '-af', graph, '-f', 'f32le', '-'];
    const row = race({
      name: `five LV2 effects, ${SECONDS} s`,
      command: [...CHAINPLAY, 'render', 'music.flac', ...filters, '-o', '-'],
      peers: [{ name: 'ffmpeg', command: ffmpeg }],
      folder,
      samples: 2 * SECONDS * SAMPLE_RATE,
    });
    return [{ ...row, note: `${row.note}; the target is 1.5×` }];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
