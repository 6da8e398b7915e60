import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './folders.js';

/** What one build of ffmpeg says of itself. */
export interface FfmpegFacts {
  /** Undefined when the program does not run as ffmpeg. */
  readonly version?: string;
  readonly isRecent: boolean;
  /** The audio encoders. Undefined when the program listed none. */
  readonly encoders?: readonly string[];
}

/** The facts by path. `stamp` changes when the program is replaced. */
type Builds = Record<string, FfmpegFacts & { stamp?: string }>;

/** libavformat 59 came with ffmpeg 5. Builds from git have no release number, but have this one. */
const OLDEST_RECENT_LIBAVFORMAT = 59;
const TIMEOUT_MS = 10_000;
const CACHE_VERSION = 1;

const probes = new Map<string, Promise<FfmpegFacts>>();
let saving = Promise.resolve();

const cachePath = (): string => join(cacheFolder(), 'ffmpeg.json');

function stampOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
}

function readCache(): Builds {
  try {
    const { version, builds } = JSON.parse(readFileSync(cachePath(), 'utf8'));
    return version === CACHE_VERSION ? { ...builds } : {};
  } catch {
    return {};
  }
}

async function remember(path: string, facts: FfmpegFacts): Promise<void> {
  const { writeAtomically } = await import('./atomic-file.js');
  const kept = Object.entries(readCache()).filter(([known]) => stampOf(known));
  const builds = { ...Object.fromEntries(kept), [path]: { ...facts, stamp: stampOf(path) } };
  await writeAtomically(cachePath(), JSON.stringify({ version: CACHE_VERSION, builds }));
}

async function probe(path: string): Promise<FfmpegFacts> {
  const { execFile } = await import('node:child_process');
  const env = { ...process.env, FFREPORT: undefined, AV_LOG_FORCE_NOCOLOR: '1' };
  const text = await new Promise<string>((resolve) => {
    const options = { env, timeout: TIMEOUT_MS, windowsHide: true };
    execFile(path, ['-encoders'], options, (_error, out, banner) => resolve(`${banner}\n${out}`));
  }).catch(() => '');
  const version = /^ffmpeg version (\S+)/m.exec(text)?.[1];
  if (!version) return { isRecent: false };
  const library = Number(/^ *libavformat +(\d+)/m.exec(text)?.[1]);
  const encoders = [...text.matchAll(/^ A[.A-Z]{5} (\w+)/gm)].map(([, name]) => name);
  const facts = {
    version,
    isRecent: !(library < OLDEST_RECENT_LIBAVFORMAT),
    encoders: encoders.length > 0 ? encoders : undefined,
  };
  // A cache that cannot be written only costs another probe.
  saving = saving.then(() => remember(path, facts)).catch(() => {});
  await saving;
  return facts;
}

/** Returns what an earlier probe found, unless the program has changed since. */
export function rememberedFacts(path: string): FfmpegFacts | undefined {
  const facts = readCache()[path];
  return facts?.stamp && facts.stamp === stampOf(path) ? facts : undefined;
}

/** Runs the program, unless this process already has, and caches the answer. Never rejects. */
export function probeOnce(path: string): Promise<FfmpegFacts> {
  const key = `${stampOf(path)} ${path}`;
  const facts = probes.get(key) ?? probe(path);
  probes.set(key, facts);
  return facts;
}
