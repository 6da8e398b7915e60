// Asks ffmpeg about the formats that neither the readers in `formats` nor music-metadata know.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Source } from '../plugin/index.js';
import { findFfmpeg } from '../system/ffmpeg.js';
import type { RawTags } from './raw-tags.js';

/** The first bytes of each format, and its name in ffmpeg. Naming it keeps ffmpeg from guessing. */
const DEMUXERS = Object.entries({
  caff: 'caf',
  '.snd': 'au',
  'riff.\x91\xcf\x11': 'w64',
  tBaK: 'tak',
  '#!AMR': 'amr',
  '.RMF': 'rm',
  '\x0b\x77': 'ac3',
  '\x7f\xfe\x80\x01': 'dts',
});
const TIMEOUT_MS = 5000;

/** Adds the tags and length of a local file in one of these formats. Returns whether it is one. */
export async function readRareFormat(raw: RawTags, { path, head }: Source): Promise<boolean> {
  const magic = Buffer.from(head.subarray(0, 8)).toString('latin1');
  const demuxer = DEMUXERS.find(([start]) => magic.startsWith(start))?.[1];
  if (!demuxer || !path) return false;
  const { stdout, stderr } = await promisify(execFile)(
    findFfmpeg().path,
    ['-nostdin', '-hide_banner', '-f', demuxer, '-i', `file:${path}`, '-f', 'ffmetadata', '-'],
    { timeout: TIMEOUT_MS, killSignal: 'SIGKILL' },
  );
  raw.blocks.push(
    Array.from(stdout.matchAll(/^(\w+)=((?:\\[\s\S]|[^\\\n])*)/gm), ([, id, value]) => ({
      id,
      value: value.replace(/\\(.)/gs, '$1'),
    })),
  );
  const time = /^ {2}Duration: ([\d:.]+)/m.exec(stderr)?.[1];
  raw.duration = time?.split(':').reduce((sum, part) => 60 * sum + Number(part), 0);
  return true;
}
