import type { FullDetails } from '../queue/track-details.js';
import { formatTime } from '../system/time.js';

export type DetailRow = [label: string, text: string];

type Value = string | number | false | undefined;

const joined = (separator: string, ...values: Value[]): string =>
  values.filter(Boolean).join(separator);

function gainText(db: number | undefined, peak: number | undefined): Value {
  if (db === undefined) return undefined;
  return joined(', ', `${db > 0 ? '+' : ''}${db.toFixed(2)} dB`, peak && `peak ${peak.toFixed(3)}`);
}

function formatText({ codec, format, bitrate }: FullDetails): string {
  const { sampleRate, bits, channels } = format ?? {};
  return joined(
    ', ',
    codec,
    sampleRate && `${sampleRate / 1000} kHz`,
    bits && `${bits}-bit`,
    channels && (['mono', 'stereo'][channels - 1] ?? `${channels} channels`),
    bitrate && `${Math.round(bitrate / 1000)} kbit/s`,
  );
}

const sizeText = (bytes: number): string =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

function localTime(ms: number): string {
  const local = new Date(ms - 60_000 * new Date(ms).getTimezoneOffset());
  return local.toISOString().slice(0, 16).replace('T', ' ');
}

/** Words a track's details for `ctl` and the screen, in groups. What is unknown is left out. */
export function detailGroups(details: FullDetails): DetailRow[][] {
  const { artists, start, end, duration, size, mtimeMs, replayGain = {} } = details;
  const isPart = Boolean(start) || end !== undefined;
  const groups: [string, Value][][] = [
    [
      ['Title', details.title],
      [artists.length > 1 ? 'Artists' : 'Artist', artists.join('; ')],
      ['Album', details.album],
      ['Album artist', details.albumArtist],
      ['Disc', details.disc],
      ['Track', joined('', details.side, details.track)],
      ['Year', details.year],
      ['Genre', details.genre],
      ['Composer', details.composer],
      ['Conductor', details.conductor],
      ['Work', details.work],
      ['Movement', joined('. ', details.movementNumber, details.movement)],
      ['Compilation', details.isCompilation && 'yes'],
      ['BPM', details.bpm],
      ['Label', details.label],
      ['Copyright', details.copyright],
      ['Comment', details.comment],
    ],
    [
      ['Length', duration && formatTime(duration)],
      ['Format', formatText(details)],
      ['Track gain', gainText(replayGain.trackDb, replayGain.trackPeak)],
      ['Album gain', gainText(replayGain.albumDb, replayGain.albumPeak)],
    ],
    [
      ['Path', details.path],
      ['Part', isPart && `${formatTime(start ?? 0)} to ${end ? formatTime(end) : 'the end'}`],
      ['File', joined(', changed ', size && sizeText(size), mtimeMs && localTime(mtimeMs))],
      ['Queue', details.row && `row ${details.row} (id ${details.id})`],
      ['Problem', details.fault],
      ['ISRC', details.isrc],
      ['Recording id', details.recordingId],
      ['Release id', details.releaseId],
    ],
    details.chapters.map(({ start, title }, i) => [
      `Chapter ${i + 1}`,
      `${formatTime(start)} ${title}`,
    ]),
  ];
  return groups
    .map((rows) =>
      rows.flatMap(([label, value]): DetailRow[] => (value ? [[label, `${value}`]] : [])),
    )
    .filter((rows) => rows.length > 0);
}
