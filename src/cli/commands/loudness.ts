import type { Command } from 'commander';
import type { Track } from '../../loudness/albums.js';
import type { AlbumResult, Level } from '../../loudness/loudness.js';
import { formatTime } from '../../system/time.js';
import { examples } from '../help.js';
import { progressLine } from '../progress.js';
import type { Run } from '../run.js';
import { printJson, printLines } from '../stdout.js';

const REDRAW_MS = 100;

interface LoudnessFlags {
  write?: boolean;
  json?: boolean;
}

const rounded = (value?: number): number | null =>
  value === undefined ? null : Number(value.toFixed(2));

function lineOf({ lufs, truePeak, gain }: Level, name: string): string {
  const cell = (value: number | undefined, unit: string): string =>
    `${(value?.toFixed(2) ?? '-').padStart(7)} ${unit}`;
  return `${cell(lufs, 'LUFS')} ${cell(truePeak, 'dBTP')} ${cell(gain, 'dB')}  ${name}`;
}

function nameOf({ entry: { path, start, end } }: Track): string {
  if (!start && end === undefined) return path;
  return `${path}  [${formatTime(start ?? 0)}-${end === undefined ? '' : formatTime(end)}]`;
}

async function measureInputs(inputs: string[], flags: LoudnessFlags, run: Run): Promise<void> {
  const { measureLoudness } = await import('../../loudness/loudness.js');
  const { terminal } = run;
  const records = new Map<Track, object>();
  const record = (album: AlbumResult): void => {
    for (const { track, lufs, truePeak, gain } of album.tracks) {
      const { path, start, end } = track.entry;
      records.set(track, {
        path,
        start,
        end,
        lufs: rounded(lufs),
        truePeak: rounded(truePeak),
        trackGain: rounded(gain),
        albumGain: rounded(album.gain),
      });
    }
  };
  const print = (album: AlbumResult): void => {
    terminal.setStatus('');
    const lines = album.tracks.map((level) => lineOf(level, nameOf(level.track)));
    printLines([...lines, lineOf(album, album.title ? `album: ${album.title}` : 'album')]);
  };
  let drawnAtMs = -Infinity;
  const signal = run.catchInterruption();
  const tracks = await measureLoudness(inputs, {
    write: Boolean(flags.write),
    signal,
    reporter: run.messages,
    onAlbum: flags.json ? record : print,
    onProgress(seconds, total) {
      if (!terminal.isInteractive || performance.now() - drawnAtMs < REDRAW_MS) return;
      drawnAtMs = performance.now();
      const percent = total ? `${Math.floor((100 * seconds) / total)}%` : '';
      terminal.setStatus(progressLine(terminal.width, seconds, total, percent.padStart(4)));
    },
  });
  terminal.setStatus('');
  if (flags.json && !signal.aborted) printJson(tracks.flatMap((track) => records.get(track) ?? []));
}

export function addLoudness(program: Command, run: Run): void {
  program
    .command('loudness')
    .description('measure loudness and true peak, and store ReplayGain tags')
    .argument('<INPUT...>', 'files, folders, playlists and cue sheets')
    .option('--write', "store the gains in the files' tags")
    .option('--json', 'print JSON')
    .addHelpText('after', examples('loudness song.flac', 'loudness ~/Music --write'))
    .action((inputs: string[], flags: LoudnessFlags) => measureInputs(inputs, flags, run));
}
