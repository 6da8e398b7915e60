import { spawn } from 'node:child_process';
import type { Track } from '../player/index.js';
import { causeOf } from '../system/errors.js';

/** A command that never ends must not fill the machine with its copies. */
const MAX_RUNNING = 8;
const MAX_VALUE_CHARACTERS = 8192;
const FIELDS = [
  ...['path', 'title', 'artist', 'album', 'albumArtist', 'composer', 'genre'],
  ...['year', 'disc', 'track', 'start', 'duration', 'id'],
] as const;

/** Every variable is set, so that none is inherited. `albumArtist` gives CHAINPLAY_ALBUM_ARTIST. */
function environmentOf(track: Track): NodeJS.ProcessEnv {
  const variables = FIELDS.map((field) => [
    `CHAINPLAY_${field.replace(/[A-Z]/g, '_$&').toUpperCase()}`,
    String(track[field as keyof Track] ?? '')
      .replaceAll('\0', '')
      .slice(0, MAX_VALUE_CHARACTERS),
  ]);
  return { ...process.env, ...Object.fromEntries(variables) };
}

/** Returns a function that runs the user's command for a track. No tag enters the command line. */
export function trackCommand(
  command: string,
  warn: (text: string) => void,
): (track: Track) => void {
  let running = 0;
  let lastProblem: string | undefined;
  const report = (problem?: string): void => {
    if (problem && problem !== lastProblem) warn(`the track-change command ${problem}`);
    lastProblem = problem;
  };
  return (track) => {
    if (running >= MAX_RUNNING) return report(`is skipped while ${running} earlier ones still run`);
    const fail = (error: unknown): void => report(`cannot start: ${causeOf(error)}`);
    try {
      const env = environmentOf(track);
      const child = spawn(command, { env, shell: true, stdio: 'ignore', windowsHide: true });
      running++;
      child.on('error', fail).unref();
      child.on('close', (status, signal) => {
        running--;
        report(status === 0 ? undefined : `ended with ${signal ?? `status ${status}`}`);
      });
    } catch (error) {
      fail(error);
    }
  };
}
