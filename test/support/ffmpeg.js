import { chmodSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { scratch } from './scratch.js';

/** The paths of further builds that the decoder and encoder tests run on. */
export const extraFfmpegs = (process.env.CHAINPLAY_TEST_FFMPEG ?? '')
  .split(delimiter)
  .filter(Boolean);

/** Makes a shell script called `ffmpeg` in a folder of its own, and returns its path. */
export function scriptedFfmpeg(script) {
  const path = join(scratch({ ffmpeg: `#!/bin/sh\n${script}\n` }), 'ffmpeg');
  chmodSync(path, 0o755);
  return path;
}
