import type { Run } from './run.js';

/** The error for a run that was cut off from outside, whatever the file is like. */
export function outsideFault(run: Run): unknown {
  return run.sourceError ?? (run.interruption ? new Error(run.interruption) : undefined);
}

/** The error for a run that ended before it gave a format. */
export function startFault(run: Run, isKnownContainer: boolean): unknown {
  const { refusal, firstError, lastError = `exit status ${run.exitCode}` } = run.log;
  const outside = outsideFault(run);
  if (outside) return outside;
  if (refusal) return new Error(refusal);
  if (!firstError || /^Unrecognized option|^Option .* not found/.test(firstError)) {
    return new Error(`ffmpeg does not work: ${firstError ?? lastError}`);
  }
  if (isKnownContainer || run.log.codec)
    return new Error(`it is truncated or damaged (ffmpeg: ${firstError})`);
  return new Error('it is not audio, or not in a format that can be played');
}

/** Old versions of ffmpeg take such a file, and then write no samples. */
export function depthFault(run: Run, flacBits?: number): Error | undefined {
  if (flacBits !== 32 || run.frames > 0) return undefined;
  return new Error('this ffmpeg cannot decode 32-bit FLAC: that needs ffmpeg 6 or later');
}

/** The error for damage that ffmpeg met on its way. */
export function damageFault(run: Run, harmlessErrors: number): Error | undefined {
  const { corruption, decodeErrors, firstError, lastError } = run.log;
  if (corruption || decodeErrors > harmlessErrors) {
    return new Error(`it is truncated or damaged (ffmpeg: ${corruption ?? firstError})`);
  }
  if (run.exitCode === 0) return undefined;
  return new Error(`ffmpeg failed: ${lastError ?? `exit status ${run.exitCode}`}`);
}
