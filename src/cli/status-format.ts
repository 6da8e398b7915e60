import { basename } from 'node:path';
import type { Status } from '../session/status.js';
import { printable } from '../system/printable.js';
import { formatTime } from '../system/time.js';
import { chapterTitleAt } from '../tags/chapters.js';
import { compileTemplate } from './template.js';

type Field = (status: Status) => unknown;

/** The tags that are printed as the file has them, each under its name in lower case. */
const PLAIN_TAGS = [
  ...['composer', 'work', 'movement', 'movementNumber', 'side', 'bpm'],
  ...['titleSort', 'artistSort', 'albumSort', 'albumArtistSort', 'composerSort'],
  ...['recordingId', 'releaseId', 'artistId', 'albumArtistId'],
] as (keyof Status['tags'])[];

const NEVER_EMPTY = ['state', 'position', 'volume', 'count', 'shuffle', 'repeat', 'output'];

/** The fields of `--format`. A field whose value is unknown is empty. */
export const FIELDS: Record<string, Field> = {
  state: ({ state }) => state,
  title: ({ track }) => track && (track.title ?? basename(track.path)),
  artist: ({ track }) => track?.artist,
  album: ({ track }) => track?.album,
  albumartist: ({ track }) => track?.albumArtist,
  disc: ({ track }) => track?.disc,
  track: ({ track }) => track?.track,
  year: ({ track }) => track?.year,
  genre: ({ track }) => track?.genre,
  ...Object.fromEntries(
    PLAIN_TAGS.map((name): [string, Field] => [name.toLowerCase(), ({ tags }) => tags?.[name]]),
  ),
  compilation: ({ tags }) => tags?.isCompilation && 'yes',
  trackgain: ({ tags }) => tags?.replayGain?.trackDb,
  albumgain: ({ tags }) => tags?.replayGain?.albumDb,
  chapter: ({ track, position }) => chapterTitleAt(track?.chapters, position),
  path: ({ track }) => track?.path,
  position: ({ position }) => formatTime(position),
  duration: ({ duration }) => duration && formatTime(duration),
  remaining: ({ duration, position }) => duration && formatTime(duration - position),
  percent: ({ duration, position }) => duration && Math.floor((100 * position) / duration),
  volume: ({ volume }) => volume,
  muted: ({ muted }) => (muted ? 'muted' : ''),
  stopafter: ({ stopAfter }) => (stopAfter ? 'stop after this track' : ''),
  sleep: ({ sleep }) => (sleep === null ? '' : formatTime(Math.ceil(sleep))),
  loop: ({ loop }) =>
    loop && `${formatTime(loop.start)}-${loop.end === null ? '' : formatTime(loop.end)}`,
  number: ({ index }) => (index === null ? '' : index + 1),
  row: (status) => FIELDS.number(status),
  id: ({ id }) => id,
  count: ({ queueLength }) => queueLength,
  shuffle: ({ shuffle, shuffleAlbums }) => (shuffleAlbums ? 'album' : shuffle ? 'on' : 'off'),
  repeat: ({ repeat }) => repeat,
  codec: ({ track }) => track?.codec,
  samplerate: ({ track }) => track?.format.sampleRate,
  bits: ({ track }) => track?.bits,
  channels: ({ track }) => track?.format.channels,
  filters: ({ chain }) => chain.map(({ id }) => id).join(', '),
  output: ({ output }) => output.name,
  bitexact: ({ bitExact }) => (bitExact ? 'bit-exact' : undefined),
  alterations: ({ alterations }) => alterations?.join(', '),
  device: ({ device }) => device,
  temporary: ({ chainTemporary }) => (chainTemporary ? 'temporary chain' : undefined),
  compare: ({ compare }) => compare?.sides[Number(compare.on)],
  boundpreset: ({ boundPreset }) => boundPreset,
};

/** Checks a template, and returns a function that fills it. */
export function statusFormatter(format: string): (status: Status) => string {
  const fill = compileTemplate(format, { names: Object.keys(FIELDS), neverEmpty: NEVER_EMPTY });
  return (status) => fill((name) => printable(String(FIELDS[name](status) ?? '')));
}

/** The lines of a plain `ctl status`. */
export function statusText(status: Status): string {
  const { track, duration, chain, index } = status;
  const name = `${track?.artist ? '{artist} - ' : ''}{title}${track?.album ? ' ({album})' : ''}`;
  const place = index === null ? '{count} in the queue' : 'track {row} of {count} (id {id})';
  const notes = [
    status.muted && '{muted}',
    status.stopAfter && '{stopafter}',
    status.sleep !== null && 'sleep in {sleep}',
    status.loop && 'loop {loop}',
    status.device && 'device {device}',
    status.boundPreset && 'bound preset {boundpreset}',
  ].filter(Boolean);
  const lines = [
    track ? `{state}: ${name}  {position}${duration ? ' / {duration}' : ''}` : '{state}',
    ...(FIELDS.chapter(status) ? ['chapter: {chapter}'] : []),
    `${place}, volume {volume}, shuffle {shuffle}, repeat {repeat}, output {output}`,
    ...(notes.length > 0 ? [notes.join(', ')] : []),
    ...(chain.length > 0 ? [`filters${status.chainEnabled ? '' : ' (off)'}: {filters}`] : []),
    ...(status.chainTemporary ? ['{temporary}: "chain keep" saves it'] : []),
    ...(status.compare ? ['comparing at equal loudness: hearing {compare}'] : []),
    ...(status.bitExact ? ['{bitexact}'] : []),
    ...(status.bitExact === false ? ['not bit-exact: {alterations}'] : []),
  ];
  return statusFormatter(lines.join('\n'))(status);
}
