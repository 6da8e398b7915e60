import { relative } from 'node:path';
import { expandInputs } from '../../dist/src/playlist/inputs.js';
import { scratch } from '../support/scratch.js';

export async function collect(batchesFor) {
  const [entries, problems, lists] = [[], [], []];
  const options = {
    onProblem: (subject, message) => problems.push(`${subject}: ${message}`),
    onList: (path) => lists.push(path),
  };
  for await (const batch of batchesFor(options)) entries.push(...batch);
  return { entries, problems, lists, paths: entries.map(({ path }) => path) };
}

export const expand = (...inputs) => collect((options) => expandInputs(inputs, options));

/** Expands `input` within `folder`. `names` are relative, with `!` before a missing one. */
export async function expandAt(folder, input) {
  const result = await expand(`${folder}/${input}`);
  const names = result.entries.map((e) => (e.missing ? '!' : '') + relative(folder, e.path));
  const slices = result.entries.map(({ start, end }, i) => [names[i], start, end]);
  return { ...result, folder, names, slices };
}

export const expandIn = (files, input) => expandAt(scratch(files), input);

export const touched = (...names) => Object.fromEntries(names.map((name) => [name, 'x']));

/** A 16-bit stereo WAV file at 44.1 kHz in which no two neighbouring frames are alike. */
export function wav(seconds) {
  const bytes = Buffer.alloc(44 + seconds * 176400);
  bytes.write('RIFF....WAVEfmt ');
  Buffer.from('100000000100020044ac000010b102000400100064617461', 'hex').copy(bytes, 16);
  bytes.writeUInt32LE(bytes.length - 8, 4);
  bytes.writeUInt32LE(bytes.length - 44, 40);
  for (let at = 44; at < bytes.length; at += 4) bytes.writeUInt32LE(at, at);
  return bytes;
}

export const sheet = (file) => `PERFORMER "Band"
TITLE "Album"
FILE "${file}" WAVE
  TRACK 01 AUDIO
    TITLE "One"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE "Two"
    INDEX 00 00:01:00
    INDEX 01 00:02:15
`;
