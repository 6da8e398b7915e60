import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { probeOnce, rememberedFacts } from './ffmpeg-probe.js';

export interface FoundFfmpeg {
  path: string;
  origin: 'CHAINPLAY_FFMPEG' | 'ffmpeg-static' | 'PATH' | '@ffmpeg-installer/ffmpeg';
}

/** A probe waits this long, so that it does not compete with the start of playback. */
const PROBE_DELAY_MS = 3000;

const require = createRequire(import.meta.url);
let preferredPath: string | undefined;

function isProgram(path: string | undefined): path is string {
  if (!path) return false;
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function onPath(name: string): string[] {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, file)).filter(isProgram);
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

function chosenByUser(): FoundFfmpeg[] {
  const chosen = process.env.CHAINPLAY_FFMPEG;
  if (!chosen) return [];
  const path = /[\\/]/.test(chosen) ? chosen : onPath(chosen)[0];
  if (isProgram(path)) return [{ path, origin: 'CHAINPLAY_FFMPEG' }];
  throw new Error(`CHAINPLAY_FFMPEG names ${chosen}, which is not a program`);
}

function packaged(origin: 'ffmpeg-static' | '@ffmpeg-installer/ffmpeg'): FoundFfmpeg[] {
  const path = fromPackage(origin);
  return isProgram(path) ? [{ path, origin }] : [];
}

function distinct(builds: FoundFfmpeg[]): FoundFfmpeg[] {
  const files = builds.map(({ path }) => realpathSync(path));
  return builds.filter((_, index) => files.indexOf(files[index]) === index);
}

/** Puts old builds last. One that is not yet known counts as recent, and is probed later. */
function recentFirst(builds: FoundFfmpeg[]): FoundFfmpeg[] {
  if (builds.length < 2) return builds;
  const old = builds.filter(({ path }) => {
    const facts = rememberedFacts(path);
    if (!facts) setTimeout(() => probeOnce(path), PROBE_DELAY_MS).unref();
    return facts && !facts.isRecent;
  });
  return [...builds.filter((build) => !old.includes(build)), ...old];
}

/** Yields each installed ffmpeg, the preferred one first. It looks no further than it is asked to. */
function* installed(): Generator<FoundFfmpeg> {
  yield* chosenByUser();
  const fromPath = onPath('ffmpeg').map((path): FoundFfmpeg => ({ path, origin: 'PATH' }));
  yield* recentFirst(distinct([...fromPath, ...packaged('ffmpeg-static')]));
  yield* packaged('@ffmpeg-installer/ffmpeg');
}

/** Lists every installed ffmpeg, the preferred one first. */
export function listFfmpegs(): FoundFfmpeg[] {
  return distinct([...installed()]);
}

/** Finds the preferred ffmpeg without running any, or throws an error that says how to get one. */
export function findFfmpeg(): FoundFfmpeg {
  const [first] = installed();
  if (!first)
    throw new Error('no ffmpeg was found: install it, or set CHAINPLAY_FFMPEG to its path');
  return first;
}

async function hasEncoder(path: string, encoder: string): Promise<boolean> {
  if (rememberedFacts(path)?.encoders?.includes(encoder)) return true;
  // A remembered lack is checked again, since the user may have installed a library since.
  const { version, encoders } = await probeOnce(path);
  return encoders?.includes(encoder) ?? version !== undefined;
}

/** Implements `Host.ffmpeg`. */
export async function chooseFfmpeg({
  encoder,
  except = [],
}: {
  encoder?: string;
  except?: readonly string[];
} = {}): Promise<string> {
  // A package upgrade may remove the program while the player runs.
  if (!isProgram(preferredPath)) preferredPath = findFfmpeg().path;
  if (!encoder && except.length === 0) return preferredPath;
  for (const { path } of listFfmpegs()) {
    if (!except.includes(path) && (!encoder || (await hasEncoder(path, encoder)))) return path;
  }
  throw new Error(encoder ? `no ffmpeg has the encoder ${encoder}` : 'there is no other ffmpeg');
}
