import { accessSync, constants, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';

export interface FoundFfmpeg {
  path: string;
  origin: 'CHAINPLAY_FFMPEG' | 'ffmpeg-static' | 'PATH' | '@ffmpeg-installer/ffmpeg';
}

const require = createRequire(import.meta.url);

function isProgram(path: string | undefined): path is string {
  if (!path) return false;
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function onPath(name: string): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, file)).find(isProgram);
}

/** Both packages are optional, and one throws on a platform that it has no binary for. */
function fromPackage(name: string): string | undefined {
  try {
    const exported: string | { path: string } | null = require(name);
    return typeof exported === 'string' ? exported : exported?.path;
  } catch {
    return undefined;
  }
}

/** Finds the ffmpeg to use, or throws an error that says how to get one. */
export function findFfmpeg(): FoundFfmpeg {
  const chosen = process.env.CHAINPLAY_FFMPEG;
  if (chosen) {
    const path = /[\\/]/.test(chosen) ? chosen : onPath(chosen);
    if (isProgram(path)) return { path, origin: 'CHAINPLAY_FFMPEG' };
    throw new Error(`CHAINPLAY_FFMPEG names ${chosen}, which is not a program`);
  }
  for (const origin of ['ffmpeg-static', 'PATH', '@ffmpeg-installer/ffmpeg'] as const) {
    const path = origin === 'PATH' ? onPath('ffmpeg') : fromPackage(origin);
    if (isProgram(path)) return { path, origin };
  }
  throw new Error('no ffmpeg was found: install it, or set CHAINPLAY_FFMPEG to its path');
}
