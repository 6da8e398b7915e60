import { join } from 'node:path';
import { expect, test } from 'vitest';
import { builds } from '../decoders/decode.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const BIT_RATE = 2_822_400;
const BLOCK = 4096;

/** A tone as DSD, highest bit first, from a second-order modulator. */
function modulated(length, hertz) {
  let [first, second, out] = [0, 0, 1];
  return Buffer.alloc(length).map((_, index) => {
    let byte = 0;
    for (let bit = 8 * index; bit < 8 * index + 8; bit++) {
      first += 0.4 * Math.sin((2 * Math.PI * hertz * bit) / BIT_RATE) - out;
      second += first - out;
      out = second >= 0 ? 1 : -1;
      byte = 2 * byte + (out > 0 ? 1 : 0);
    }
    return byte;
  });
}

function dsf(channels) {
  const { length } = channels[0];
  const reverse = (byte) =>
    [0, 1, 2, 3, 4, 5, 6, 7].reduce((sum, i) => 2 * sum + ((byte >> i) & 1), 0);
  const blocks = Array.from({ length: Math.ceil(length / BLOCK) }, (_, i) =>
    channels.map((bytes) => Buffer.concat([bytes.subarray(i * BLOCK).map(reverse)], BLOCK)),
  ).flat();
  const size = blocks.length * BLOCK;
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  return Buffer.concat([
    ...[Buffer.from('DSD '), words(28, 0, 92 + size, 0, 0, 0)],
    ...[Buffer.from('fmt '), words(52, 0, 1, 0, 2, 2, BIT_RATE, 1, 8 * length, 0, BLOCK, 0)],
    ...[Buffer.from('data'), words(12 + size, 0), ...blocks],
  ]);
}

function dff([left, right]) {
  const chunk = (id, ...parts) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    const header = Buffer.concat([Buffer.from(id)], 12);
    header.writeUInt32BE(body.length, 8);
    return Buffer.concat([header, body]);
  };
  const properties = [
    chunk('FS  ', [0, 0x2b, 0x11, 0]),
    chunk('CHNL', [0, 2], 'SLFTSRGT'),
    chunk('CMPR', 'DSD ', [0, 0]),
  ];
  const data = chunk(
    'DSD ',
    [...left].flatMap((byte, i) => [byte, right[i]]),
  );
  return chunk(
    'FRM8',
    'DSD ',
    chunk('FVER', [1, 5, 0, 0]),
    chunk('PROP', 'SND ', ...properties),
    data,
  );
}

test.for(builds)(
  'DSD tracks join as if they were one file, with the %s ffmpeg',
  async ([, program]) => {
    const channels = [modulated(30_000, 1000), modulated(30_000, 700)];
    const part = (from, to) => channels.map((bytes) => bytes.subarray(from, to));
    const cwd = scratch({
      'whole.dsf': dsf(channels),
      '1.dsf': dsf(part(0, 8200)),
      '2.dff': dff(part(8200, 19_000)),
      '3.dsf': dsf(part(19_000)),
    });
    const render = (...names) =>
      runCli(['render', ...names.map((name) => join(cwd, name)), '-o', '-'], {
        env: { CHAINPLAY_FFMPEG: program },
      });
    const [whole, joined] = await Promise.all([
      render('whole.dsf'),
      render('1.dsf', '2.dff', '3.dsf'),
    ]);
    expect(joined).toMatchObject({ status: 0, stderr: '' });
    expect(joined.bytes.length).toBe(30_000 * 8);
    expect(joined.bytes.equals(whole.bytes)).toBe(true);
  },
);
