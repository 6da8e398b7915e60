import { basename } from 'node:path';
import type { Status } from '../session/status.js';
import { UsageError } from '../system/errors.js';
import { printable } from '../system/printable.js';
import { formatTime } from '../system/time.js';
import { chapterTitleAt } from '../tags/chapters.js';

type Field = (status: Status) => unknown;

const onOff = (isOn: boolean): string => (isOn ? 'on' : 'off');

/** The fields of `--format`. A field whose value is unknown is empty. */
export const FIELDS: Record<string, Field> = {
  state: ({ state }) => state,
  title: ({ track }) => track && (track.title ?? basename(track.path)),
  artist: ({ track }) => track?.artist,
  album: ({ track }) => track?.album,
  year: ({ track }) => track?.year,
  genre: ({ track }) => track?.genre,
  chapter: ({ track, position }) => chapterTitleAt(track?.chapters, position),
  path: ({ track }) => track?.path,
  position: ({ position }) => formatTime(position),
  duration: ({ duration }) => duration && formatTime(duration),
  remaining: ({ duration, position }) => duration && formatTime(duration - position),
  percent: ({ duration, position }) => duration && Math.floor((100 * position) / duration),
  volume: ({ volume }) => volume,
  number: ({ index }) => (index === null ? '' : index + 1),
  count: ({ queueLength }) => queueLength,
  shuffle: ({ shuffle }) => onOff(shuffle),
  repeat: ({ repeat }) => repeat,
  codec: ({ track }) => track?.codec,
  filters: ({ chain }) => chain.map(({ id }) => id).join(', '),
  output: ({ output }) => output.name,
};

/** Checks a template, and returns a function that fills it. `{{` and `}}` stand for braces. */
export function statusFormatter(format: string): (status: Status) => string {
  const parts = format.split(/(\{\{|\}\}|\{\w+\})/).map((part, index): Field => {
    if (index % 2 === 0) return () => part;
    if (part === '{{' || part === '}}') return () => part[0];
    const name = part.slice(1, -1);
    if (Object.hasOwn(FIELDS, name))
      return (status) => printable(String(FIELDS[name](status) ?? ''));
    throw new UsageError(`there is no field ${part}; there are ${Object.keys(FIELDS).join(', ')}`);
  });
  return (status) => parts.map((part) => part(status)).join('');
}

/** The lines of a plain `ctl status`. */
export function statusText(status: Status): string {
  const { track, duration, chain, index } = status;
  const name = `${track?.artist ? '{artist} - ' : ''}{title}${track?.album ? ' ({album})' : ''}`;
  const place = index === null ? '{count} in the queue' : 'track {number} of {count}';
  const lines = [
    track ? `{state}: ${name}  {position}${duration ? ' / {duration}' : ''}` : '{state}',
    ...(FIELDS.chapter(status) ? ['chapter: {chapter}'] : []),
    `${place}, volume {volume}, shuffle {shuffle}, repeat {repeat}, output {output}`,
    ...(chain.length > 0 ? [`filters${status.chainEnabled ? '' : ' (off)'}: {filters}`] : []),
  ];
  return statusFormatter(lines.join('\n'))(status);
}
