import type { DecoderContext } from 'chainplay/plugin';
import { openAccess } from './access.js';
import type { Bytes } from './bytes.js';
import type { Track } from './fallback.js';
import { damageFault, depthFault, outsideFault, startFault } from './faults.js';
import type { Headers } from './headers.js';
import { Run } from './run.js';
import { planSeek, type SeekPlan } from './seek.js';
import { endOfAudio } from './tags.js';

/** Formats with no end marker, in which trailing tags look like damaged audio. */
const BARE_STREAMS = new Set(['flac', 'mp3', 'adts', 'other']);
/** Demuxers that read an exact duration from the header, which reveals a truncated file. */
const COUNTED = new Set(['ape', 'wv', 'tta', 'tak', 'matroska', 'mp3', 'caf', 'aiff', 'wav']);
const COUNTED_SLACK_SECONDS = 0.25;
/** Encoders differ on whether the Xing frame counts itself, and the decoder delays by 529. */
const MP3_FRAME = 1152;
const MP3_DELAY_FRAMES = 529;

/** By how many frames a healthy file may fall short of the length that its header gives. */
function slackFrames(run: Run, { container, seconds }: Headers): number {
  if (seconds === undefined) return COUNTED_SLACK_SECONDS * run.format.sampleRate;
  if (container === 'mp3') return MP3_DELAY_FRAMES + (run.log.decodeErrors ? 0 : MP3_FRAME);
  // Without an edit list, ffmpeg drops priming that the sample table counts.
  return container === 'mp4' && !run.log.bits ? 4096 : 0;
}

function shortFault(run: Run, headers: Headers, seek: SeekPlan, start: number): Error | undefined {
  const { log, format } = run;
  const counted = COUNTED.has(log.demuxer ?? '') && !log.secondsAreRough;
  const expected = headers.seconds ?? (counted ? log.seconds : undefined);
  if (expected === undefined || !seek.exact || start >= expected) return undefined;
  const reached = seek.seconds * format.sampleRate + run.frames;
  if (Math.round(expected * format.sampleRate) - reached <= slackFrames(run, headers)) {
    return undefined;
  }
  const seconds = (reached / format.sampleRate).toFixed(2);
  const found = run.frames > 0 ? `only ${seconds} s` : `nothing after ${seconds} s`;
  return new Error(
    `it is truncated or damaged: ${found} of ${expected.toFixed(2)} s could be read`,
  );
}

/** Returns how many rejected packets can be ignored because they do not indicate damage. */
function harmlessErrors(run: Run, bytes: Bytes, headers: Headers, seek: SeekPlan): number {
  // A radio stream is joined in mid-frame, so some decoding errors are normal.
  if (bytes.source.size === undefined && run.frames > 0) return Infinity;
  if (headers.isJoined) return Infinity;
  // The frame count has been checked, so any rejected packets came after the audio.
  if (headers.container === 'flac' && headers.seconds !== undefined) return Infinity;
  // Trailing padding or an unknown tag costs one packet, and so does a seek into mid-frame.
  const bare = run.log.demuxer === 'mp3' || run.log.demuxer === 'aac';
  return (bare && run.frames > 0 ? 1 : 0) + (seek.exact ? 0 : 1);
}

/** Opens anything that one ffmpeg process can read by itself. */
export async function openTrack(
  { source, startSeconds, host }: DecoderContext,
  bytes: Bytes,
  start: number,
  headers: Headers,
): Promise<Track> {
  const program = await host.ffmpeg();
  const size = bytes.seekableSize;
  const bare = size !== undefined && BARE_STREAMS.has(headers.container);
  const end = bare ? await endOfAudio(bytes, start, size) : size;
  const seek = planSeek(bytes, headers, startSeconds);
  const run = new Run();
  const access = await openAccess(bytes, start, end, (error) => {
    run.sourceError ??= error;
  });

  async function uninit(): Promise<void> {
    if (!run.stopped) access.close?.();
    await run.stop();
  }

  function endFault(): unknown {
    const mayBePastEnd = seek.seconds > 0 && headers.seconds === undefined;
    const empty = seek.seconds === 0 && run.frames === 0;
    const cut = (headers.fileBytes ?? 0) > (source.size ?? Infinity);
    return (
      outsideFault(run) ??
      depthFault(run, mayBePastEnd ? undefined : headers.bits) ??
      shortFault(run, headers, seek, startSeconds) ??
      (cut ? new Error('it is truncated: it is shorter than its header says') : undefined) ??
      damageFault(run, harmlessErrors(run, bytes, headers, seek)) ??
      (empty ? new Error('it is empty, truncated or damaged: no audio could be read') : undefined)
    );
  }

  function finish(count: number): number {
    const fault = count === 0 && !run.stopped && endFault();
    if (fault) throw fault;
    return count;
  }

  try {
    const { inputOptions, outputOptions } = seek;
    bytes.keepsReads = true;
    const started = await run.start(program, { ...access, inputOptions, outputOptions });
    bytes.keepsReads = false;
    if (!started) throw startFault(run, headers.container !== 'other');
  } catch (error) {
    await uninit();
    throw error;
  }

  const { format, log } = run;
  const frameAt = (seconds: number): number =>
    Math.round(seconds * format.sampleRate) - seek.seconds * format.sampleRate;
  run.firstFrame = frameAt(startSeconds);
  if (headers.container === 'mp4' || headers.container === 'dsf') {
    run.endFrame = frameAt(headers.seconds ?? Infinity);
  }
  if (headers.container === 'mp3' && access.live) {
    // Reading from a pipe, ffmpeg keeps the padding. Concatenated files run past the first one's
    // count.
    run.endFrame = frameAt(headers.seconds ?? Infinity);
    run.maxPaddingFrames = 4 * MP3_FRAME;
  }
  return {
    format,
    duration: headers.seconds ?? log.seconds,
    codec: log.codec,
    bits: headers.bits ?? log.bits,
    channelMask: run.channelMask,
    read(into) {
      const count = run.read(into);
      return typeof count === 'number' ? count : count.then(finish);
    },
    uninit,
  };
}
