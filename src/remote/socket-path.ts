import { lstatSync, mkdirSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { isAbsolute, join, resolve, win32 } from 'node:path';

/** The limit on macOS and the BSDs. The system silently truncates a longer socket path. */
const MAX_PATH_BYTES = 103;

/**
 * Makes the socket's folder in the temporary folder. Another user could have made it first, so it
 * is refused unless only this user can access it.
 */
function privateFolder(): string {
  const folder = join(tmpdir(), `chainplay-${process.getuid?.()}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  if (stats.isDirectory() && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0)
    return folder;
  throw new Error(`${folder} is not a folder of yours alone; set CHAINPLAY_SOCKET`);
}

/** Node on Windows listens only on named pipes, so any other path becomes the name of one. */
function namedPipe(chosen: string | undefined): string {
  if (chosen && /^[\\/]{2}[.?][\\/]pipe[\\/]/i.test(chosen)) return chosen.replaceAll('/', '\\');
  const name = chosen ? win32.resolve(chosen).replaceAll('\\', '/') : userInfo().username;
  return `\\\\.\\pipe\\chainplay-${name.replace(/[:/]+/g, '-')}`;
}

/** Returns the path of the control socket: CHAINPLAY_SOCKET, or a default for this user. */
export function socketPath(platform = process.platform): string {
  const { CHAINPLAY_SOCKET: chosen, XDG_RUNTIME_DIR: runtime } = process.env;
  if (platform === 'win32') return namedPipe(chosen);
  const folder = (): string => (runtime && isAbsolute(runtime) ? runtime : privateFolder());
  const path = chosen ? resolve(chosen) : join(folder(), 'chainplay.sock');
  if (Buffer.byteLength(path) <= (platform === 'linux' ? 107 : MAX_PATH_BYTES)) return path;
  throw new Error(`${path} is too long for a socket; set CHAINPLAY_SOCKET to a shorter path`);
}
