import { gainToDb } from '../dsp/decibels.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import type { ReplayGain } from '../tags/replay-gain.js';
import { findTracks, groupAlbums, groupBy, type Track } from './albums.js';
import { integratedLufs } from './gating.js';
import type { Measurement } from './measure.js';
import { MeterPool } from './meter-pool.js';

const REFERENCE_LUFS = -18;

/** Loudness in LUFS, true peak in dBTP, and ReplayGain 2 gain in dB. Silence has none of them. */
export interface Level {
  lufs?: number;
  truePeak?: number;
  gain?: number;
}

export interface AlbumResult extends Level {
  title?: string;
  tracks: (Level & { track: Track })[];
}

export interface LoudnessOptions {
  write: boolean;
  signal: AbortSignal;
  reporter: Reporter;
  onAlbum(album: AlbumResult): void;
  onProgress(seconds: number, totalSeconds: number): void;
}

interface Measured extends Measurement {
  track: Track;
}

const peakOf = (parts: readonly Measurement[]): number =>
  parts.reduce((most, { peak }) => Math.max(most, peak), 0);

function levelOf(parts: readonly Measurement[]): Level {
  const [lufs, peak] = [integratedLufs(parts.map(({ powers }) => powers)), peakOf(parts)];
  const gain = lufs === undefined ? undefined : REFERENCE_LUFS - lufs;
  return { lufs, gain, truePeak: peak > 0 ? gainToDb(peak) : undefined };
}

function coverWholeFile(parts: readonly Measured[]): boolean {
  const entries = parts.map(({ track }) => track.entry);
  const isJoined = entries.every(({ start = 0 }, i) => start === (i ? entries[i - 1].end : 0));
  return isJoined && entries.at(-1)?.end === undefined;
}

/**
 * Measures the inputs album by album, and with `write` stores the gains in the files' tags. Resolves
 * to the tracks in the order of the inputs.
 */
export async function measureLoudness(
  inputs: readonly string[],
  { write, signal, reporter, onAlbum, onProgress }: LoudnessOptions,
): Promise<Track[]> {
  const report = (subject: string, message: string, error?: unknown): void =>
    reporter.fault({ kind: 'input', subject, message, error });
  const tracks = await findTracks(inputs, report);
  const seconds = tracks.reduce((sum, track) => sum + track.seconds, 0);
  let doneSeconds = 0;
  const pool = new MeterPool({ tracks: tracks.length, seconds }, reporter, (more) => {
    doneSeconds += more;
    onProgress(Math.min(doneSeconds, seconds), seconds);
  });
  const measureTrack = (track: Track): Promise<Measured | undefined> =>
    pool.measure(track.entry).then(
      (measurement) => ({ ...measurement, track }),
      (error) => void report(track.entry.path, `${causeOf(error)}; skipped`, error),
    );

  /** A file has one track gain, so that of a cue sheet's image is the gain of the whole image. */
  async function tagFile(parts: Measured[], album: ReplayGain): Promise<void> {
    const { entry, stats } = parts[0].track;
    const { path } = entry;
    if (signal.aborted) return;
    try {
      if (entry.rawFormat) throw new Error('a raw image has no place for tags');
      const image = { ...entry, start: undefined, end: undefined };
      const whole = coverWholeFile(parts) ? parts : [await pool.measure(image)];
      const gains = { ...album, trackDb: levelOf(whole).gain, trackPeak: peakOf(whole) };
      const { writeGains } = await import('./write-gains.js');
      await writeGains(path, gains, { measured: stats, signal, reporter });
    } catch (error) {
      report(path, `${causeOf(error)}; the file is unchanged`, error);
    }
  }

  async function finishAlbum(album: Track[], results: (Measured | undefined)[]): Promise<void> {
    const measured = results.filter((result) => result !== undefined);
    if (measured.length === 0) return;
    const title = album[0].tags.album;
    // Without one of its tracks, an album's gain would be wrong for all the others.
    const level = title && measured.length < album.length ? {} : levelOf(measured);
    const levels = measured.map((each) => ({ ...levelOf([each]), track: each.track }));
    onAlbum({ ...level, title, tracks: levels });
    if (!write) return;
    for (const parts of groupBy(measured, ({ track }) => track.entry.path))
      await tagFile(parts, { albumDb: level.gain, albumPeak: peakOf(measured) });
  }

  // Every track is queued at once, so the next albums are measured while one is written.
  const queued = groupAlbums(tracks).map((album) => ({
    album,
    results: Promise.all(album.map(measureTrack)),
  }));
  let interrupt = (): void => {};
  signal.addEventListener('abort', () => interrupt());
  try {
    for (let next = queued.shift(); next && !signal.aborted; next = queued.shift()) {
      const { album, results } = next;
      await new Promise<void>((resolve) => {
        interrupt = resolve;
        void results.then(() => resolve());
      });
      if (!signal.aborted) await finishAlbum(album, await results);
    }
  } finally {
    await pool.close();
  }
  return tracks;
}
