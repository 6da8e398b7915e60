import type { ReplayGain } from '../../tags/replay-gain.js';
import { gainFields } from '../gain-fields.js';
import { editApe } from './ape.js';
import { editChunks } from './chunks.js';
import { type Edit, readPart, type TaggedFile } from './edit.js';
import { editFlac } from './flac.js';
import { ID3_HEADER_BYTES, id3Length, withId3Fields } from './id3v2.js';
import { editMp4 } from './mp4.js';
import { editOgg } from './ogg.js';

/** MPEG audio may follow this many zero bytes, which some taggers leave after the tag. */
const HEAD_BYTES = 8192;

/** Returns, in file order, the edits that store `gains`. The content tells the format. */
export async function editsFor(file: TaggedFile, gains: ReplayGain): Promise<Edit[]> {
  const fields = gainFields(gains);
  const id3LengthAt = async (at: number): Promise<number> =>
    id3Length(await file.read(at, ID3_HEADER_BYTES));
  const id3End = await id3LengthAt(0);
  let start = 0;
  for (let length = id3End; length > 0; length = await id3LengthAt(start)) start += length;
  const head = (await file.read(start, HEAD_BYTES)).toString('latin1');
  if (head.startsWith('fLaC')) return editFlac(file, start, fields);
  if (head.startsWith('OggS')) return editOgg(file, start, gains);
  if (/^(wvpk|MAC )/.test(head)) return editApe(file, fields);
  if (start === 0) {
    if (head.startsWith('ftyp', 4)) return editMp4(file, fields);
    if (/^RIFF.{4}WAVE/s.test(head)) return editChunks(file, 'LE', fields);
    if (/^FORM.{4}AIF[FC]/s.test(head)) return editChunks(file, 'BE', fields);
  }
  if (id3End === 0 && !/^\0*\xff[\xe0-\xff]/.test(head))
    throw new Error('chainplay cannot write tags in this format');
  const old = id3End > 0 ? await readPart(file, 0, id3End, 'ID3 tag') : undefined;
  return [{ start: 0, end: id3End, bytes: withId3Fields(old, fields) }];
}
