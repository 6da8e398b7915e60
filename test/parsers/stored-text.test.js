// The parsers of settings, saved state and tags.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/session/settings.js';
import { parsePosition, parseQueue, parseSettings } from '../../src/session/state-files.js';
import { Config } from '../../src/system/config.js';
import { decodeText } from '../../src/system/text-file.js';
import { parseGainNumber, replayGainFactor, replayGainOf } from '../../src/tags/replay-gain.js';
import { assertOfAccepted, damagedJson, readOrRefused, textOf } from '../support/damage.js';

const MANY = { numRuns: 500 };
const filter = {
  ...{ plugin: 'gain', id: 'g', bypassed: false, params: { db: 1 }, configure: { a: 'b' } },
  links: { db: { source: 'midi.cc1', min: 0, max: 1 } },
};

test('damaged settings are refused, or are settings that can be read again', async () => {
  const settings = { ...DEFAULT_SETTINGS, chain: { enabled: true, filters: [filter] } };
  const saved = { version: 1, settings, run: { settings: { volume: 5 }, options: {} } };
  expect(parseSettings(JSON.stringify(saved)).settings).toMatchObject(settings);
  const holds = async (text) => {
    const read = await readOrRefused(() => parseSettings(text));
    if (!read) return false;
    expect(parseSettings(JSON.stringify({ version: 1, ...read }))).toEqual(read);
    const { volume, crossfadeSeconds, preampDb, chain } = read.settings;
    expect([volume, crossfadeSeconds, preampDb].every(Number.isFinite)).toBe(true);
    for (const { plugin } of chain.filters) expect(plugin).toBeTypeOf('string');
    return true;
  };
  await assertOfAccepted([damagedJson(saved)], holds, MANY);
});

test('a damaged position is refused, or holds a time', async () => {
  const position = { state: 'paused', index: 1, path: 'a', seconds: 2 };
  const saved = { version: 1, ...position };
  expect(parsePosition(JSON.stringify(saved))).toMatchObject(position);
  const holds = async (text) => {
    const read = await readOrRefused(() => parsePosition(text));
    if (!read) return false;
    expect(read.seconds).toBeGreaterThanOrEqual(0);
    return true;
  };
  await assertOfAccepted([damagedJson(saved)], holds, MANY);
});

test('a damaged queue is refused, or holds times and paths', async () => {
  const entry = { path: 'a', start: 1, gainDb: 0, replayGain: { trackDb: 1 }, turn: 1 };
  const queueWith = (line) => `{"version":1,"count":2}\n${line}\n{"path":"b","turn":0}\n`;
  expect(parseQueue(queueWith(JSON.stringify(entry)))).toMatchObject({
    entries: [{ path: 'a', start: 1 }, { path: 'b' }],
    order: [1, 0],
  });
  const holds = async (line) => {
    const queue = await readOrRefused(() => parseQueue(queueWith(line)));
    if (!queue) return false;
    expect(queue.order.toSorted()).toEqual([0, 1]);
    expect(queue.entries[0].path).toBeTypeOf('string');
    expect(queue.entries[0].start ?? 0).toBeGreaterThanOrEqual(0);
    return true;
  };
  await assertOfAccepted([damagedJson(entry)], holds, MANY);
});

test('whatever follows a good line of config.toml, it counts, and problems name a line', () => {
  const pieces = ['[', ']', '[colors]', '[keys.x]', 'folders', 'a', '=', '"', '1', '\n', '\n', '{'];
  const property = fc.property(textOf(...pieces), (rest) => {
    const text = `[keys]\nz = "pause"\n${rest}`;
    const { keys, problems } = new Config(text);
    expect(keys.z).toBe('pause');
    for (const problem of problems) {
      const line = Number(/^config\.toml:(\d+): /.exec(problem)[1]);
      expect(line).toBeGreaterThan(2);
      expect(line).toBeLessThanOrEqual(text.split(/\r\n?|\n/).length);
    }
  });
  fc.assert(property, MANY);
});

test('Unicode text is read back in each of its encodings, and any bytes give some text', () => {
  const texts = fc.string({ unit: 'grapheme' }).map((text) => `File=${text}`);
  const property = fc.property(texts, (text) => {
    const wide = () => Buffer.from(`\ufeff${text}`, 'utf16le');
    for (const bytes of [Buffer.from(text), Buffer.from(`\ufeff${text}`), wide(), wide().swap16()])
      expect(decodeText(bytes)).toBe(text);
  });
  fc.assert(property, MANY);
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => typeof decodeText(bytes) === 'string'),
    MANY,
  );
});

test('a gain is read in any style, and no tag makes a factor past 64 dB', () => {
  const style = fc.constantFrom('$', '$ dB', ' $DB\0', '"$"');
  const property = fc.property(fc.integer({ min: -6400, max: 6400 }), style, (cents, style) => {
    const text = style.replace('$', (cents / 100).toFixed(2));
    for (const each of [text, text.replace('.', ',').replace('-', '−')])
      expect(parseGainNumber(each)).toBe(cents / 100);
  });
  fc.assert(property, MANY);
  const id = fc.constantFrom('REPLAYGAIN_TRACK_GAIN', 'replaygain_album_peak', 'R128_ALBUM_GAIN');
  const tags = fc.array(fc.record({ id, value: textOf('9', '0', '.', 'e', 'dB') }));
  expect(replayGainOf([{ id: 'REPLAYGAIN_TRACK_GAIN', value: '-6 dB' }])?.trackDb).toBe(-6);
  const isBounded = (tags) => {
    const factor = replayGainFactor(replayGainOf(tags) ?? {}, 'track', 0);
    return factor >= 0 && factor <= 10 ** (64 / 20);
  };
  fc.assert(fc.property(tags, isBounded), MANY);
});
