// A hybrid WavPack file is lossy, and the .wvc file beside it holds what makes it lossless. ffmpeg
// ignores that file, so WavPack's own wvunpack decodes the pair.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { access } from 'node:fs/promises';
import type { DecoderContext, Source } from 'chainplay/plugin';
import pcm from '../pcm.js';
import type { Track } from './fallback.js';

const exists = (path: string): Promise<boolean> =>
  access(path).then(
    () => true,
    () => false,
  );

/** Decodes `path` from `startFrame`. wvunpack finds the correction file by itself. */
async function unpack(context: DecoderContext, path: string, startFrame: number): Promise<Track> {
  const skip = startFrame > 0 ? [`--skip=${startFrame}`] : [];
  const child = spawn('wvunpack', ['-q', '-z0', '--wav', ...skip, path, '-o', '-'], {
    stdio: ['ignore', 'pipe', 'ignore'],
    // A detached process does not receive the terminal's Ctrl-C.
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  await once(child, 'spawn');
  const exited = new Promise((resolve) => child.on('exit', resolve));
  const chunks: AsyncIterator<Buffer> = child.stdout[Symbol.asyncIterator]();
  let rest: Buffer = (await chunks.next()).value ?? Buffer.alloc(0);
  const head = rest.subarray(0, 4096);
  rest = rest.subarray(head.length);
  const source: Source = {
    name: path,
    seekable: false,
    head,
    async read(into) {
      if (rest.length === 0) rest = (await chunks.next()).value ?? rest;
      const count = rest.copy(into);
      rest = rest.subarray(count);
      return count;
    },
  };
  const stop = async (): Promise<void> => {
    child.kill('SIGKILL');
    child.stdout.destroy();
    await exited;
  };
  try {
    const track = await pcm.init({ ...context, source, startSeconds: 0 });
    return {
      ...track,
      async read(into) {
        const count = await track.read(into);
        if (count > 0) return count;
        // The file's own trailing chunks follow the audio, and wvunpack ends once they are read.
        while (!(await chunks.next()).done);
        if ((await exited) === 0) return 0;
        throw new Error('it or its .wvc file is damaged (wvunpack found errors)');
      },
      async uninit() {
        await track.uninit?.();
        await stop();
      },
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Opens a hybrid file with its correction file, or else as the lossy audio of `openLossy`. */
export async function openHybrid(
  context: DecoderContext,
  openLossy: () => Promise<Track>,
): Promise<Track> {
  const { source, startSeconds, host } = context;
  const { path } = source;
  const lossy = { ...(await openLossy()), bits: undefined };
  const hasCorrection = path && ((await exists(`${path}c`)) || (await exists(`${path}C`)));
  if (!hasCorrection || startSeconds >= (lossy.duration ?? Infinity)) return lossy;
  let reason = 'wvunpack looks for it under the ending c, in lower case';
  try {
    if (await exists(`${path}c`)) {
      const track = await unpack(context, path, Math.round(startSeconds * lossy.format.sampleRate));
      await lossy.uninit?.();
      return { ...track, codec: lossy.codec, duration: startSeconds + (track.duration ?? 0) };
    }
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    reason = isMissing ? "that needs WavPack's wvunpack on PATH" : 'wvunpack could not read it';
  }
  host.log.warn(`${source.name}: playing the lossy part, without the .wvc file: ${reason}`);
  return lossy;
}
