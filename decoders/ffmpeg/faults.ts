import type { Run } from './run.js';

/** A failure of one build of ffmpeg, which another build may not have. */
export class BuildFault extends Error {}

/**
 * Returns the error for a process that was killed or lost its source, through no fault of the file.
 */
export function outsideFault(run: Run): unknown {
  if (run.sourceError || !run.interruption) return run.sourceError;
  return run.crashed ? new BuildFault(run.interruption) : new Error(run.interruption);
}

/** Returns the error for a process that ended before it reported a format. */
export function startFault(run: Run, isKnownContainer: boolean): unknown {
  const { refusal, firstError, lastError = `exit status ${run.exitCode}` } = run.log;
  const outside = outsideFault(run);
  if (outside) return outside;
  if (refusal) return new Error(refusal);
  if (!firstError || /^Unrecognized option|^Option .* not found/.test(firstError)) {
    return new BuildFault(`ffmpeg does not work: ${firstError ?? lastError}`);
  }
  if (isKnownContainer || run.log.codec)
    return new Error(`it is truncated or damaged (ffmpeg: ${firstError})`);
  return new Error('it is not audio, or not in a format that can be played');
}

/** Returns the error for 32-bit FLAC, which old versions of ffmpeg accept but decode to nothing. */
export function depthFault(run: Run, flacBits?: number): Error | undefined {
  if (flacBits !== 32 || run.frames > 0) return undefined;
  return new Error('this ffmpeg cannot decode 32-bit FLAC: that needs ffmpeg 6 or later');
}

/** Returns the error for damage that ffmpeg found while decoding, if there was any. */
export function damageFault(run: Run, harmlessErrors: number): Error | undefined {
  const { corruption, decodeErrors, firstError, lastError } = run.log;
  if (corruption || decodeErrors > harmlessErrors) {
    return new Error(`it is truncated or damaged (ffmpeg: ${corruption ?? firstError})`);
  }
  if (run.exitCode === 0) return undefined;
  return new Error(`ffmpeg failed: ${lastError ?? `exit status ${run.exitCode}`}`);
}
