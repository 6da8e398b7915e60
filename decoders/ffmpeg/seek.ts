import type { Bytes } from './bytes.js';
import type { Headers } from './headers.js';

/** This much is decoded and dropped before the target, so that a lossy decoder's state settles. */
const PRE_ROLL_SECONDS = 1;
/** To seek up to this far, a local file with inexact timestamps is decoded from its start. */
const MAX_DECODED_SECONDS = 600;
/** That limit for AAC in MP4, whose noise substitution depends on everything decoded before. */
const MAX_DECODED_AAC_SECONDS = 120;
/** A remote file of up to this size is treated like a local one. */
const SMALL_BYTES = 2 ** 20;
/** To seek up to this far, any remote file may be read from its start. */
const NEAR_SECONDS = 10;
/** No track is longer, and ffmpeg's clock would overflow on much more. */
const MAX_SECONDS = 2 ** 24;

const EXACT_TIMESTAMPS = new Set(['flac', 'mp3', 'mp4', 'ape', 'wavpack', 'tta']);

export interface SeekPlan {
  /** Where ffmpeg's output starts. A whole second is a whole frame at any rate. */
  readonly seconds: number;
  readonly exact: boolean;
  readonly inputOptions: string[];
  readonly outputOptions: string[];
}

/**
 * Versions of ffmpeg trim MP4 differently: version 9 drops the packet that a seek lands in, and cuts
 * the end at a rounded edit list. So ffmpeg seeks early and, where the headers say where the audio
 * lies, trims nothing by itself. The start is then cut by timestamp, and the end by the caller.
 */
function planMp4({ originSeconds, editIsShort }: Headers, seconds: number): SeekPlan {
  const early = Math.max(0, seconds - PRE_ROLL_SECONDS);
  const inputOptions = early > 0 ? ['-ss', `${early}`] : [];
  let start = seconds - early;
  if (originSeconds !== undefined) {
    inputOptions.push('-copyts', '-noaccurate_seek', '-flags2', '+skip_manual');
    if (editIsShort) inputOptions.push('-advanced_editlist', '0');
    start = originSeconds + seconds;
  }
  const trims = originSeconds !== undefined || seconds > 0;
  const outputOptions = trims ? ['-af', `atrim=start=${start.toFixed(6)}`] : [];
  return { seconds, exact: true, inputOptions, outputOptions };
}

/** Whether reading the source from its start up to `seconds` takes little time. */
export function isCheapToRead(
  { source, seekableSize = Infinity }: Bytes,
  seconds = Infinity,
): boolean {
  return source.path !== undefined || seekableSize <= SMALL_BYTES || seconds <= NEAR_SECONDS;
}

/** Plans how ffmpeg reaches a point at or before `startSeconds`. The caller drops the excess. */
export function planSeek(bytes: Bytes, headers: Headers, startSeconds: number): SeekPlan {
  const { container } = headers;
  const size = bytes.seekableSize;
  const target = Math.min(startSeconds, headers.seconds ?? Infinity, MAX_SECONDS);
  const seconds = Math.floor(target - PRE_ROLL_SECONDS);
  const fromStart =
    container === 'mp4'
      ? planMp4(headers, 0)
      : { seconds: 0, exact: true, inputOptions: [], outputOptions: [] };
  if (size === undefined || seconds <= 0) return fromStart;

  const cheap = isCheapToRead(bytes, seconds);
  const exact = EXACT_TIMESTAMPS.has(container);
  if (!exact && cheap && seconds <= MAX_DECODED_SECONDS) return fromStart;
  if (headers.isAac && cheap && seconds <= MAX_DECODED_AAC_SECONDS) return fromStart;

  const plan = { seconds, exact, inputOptions: ['-ss', `${seconds}`], outputOptions: [] };
  if (container === 'mp3' && !cheap) {
    // An exact seek in MP3 counts every frame before the target.
    return { ...plan, exact: false, inputOptions: [...plan.inputOptions, '-fflags', '+fastseek'] };
  }
  if (container === 'mp4') return planMp4(headers, seconds);
  if (container === 'ape') {
    // One packet is decoded in many parts, and only the first has an exact timestamp.
    const inputOptions = [...plan.inputOptions, '-noaccurate_seek'];
    return {
      ...plan,
      inputOptions,
      outputOptions: ['-af', 'asetpts=STARTPTS+N,atrim=start_pts=0'],
    };
  }
  return plan;
}
