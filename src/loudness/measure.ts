import { setImmediate as nextTurn } from 'node:timers/promises';
import { Catalog } from '../catalog/catalog.js';
import { Decoders } from '../input/decoders.js';
import { OFFLINE_LIMITS } from '../plugin-runtime/loaded-plugin.js';
import type { Reporter } from '../system/report.js';
import type { Entry } from '../tags/entry.js';
import { BlockMeter } from './gating.js';
import { TruePeakMeter } from './true-peak.js';

const READ_FRAMES = 32_768;
/** Progress is reported, and signals and messages get their turn, after this much audio. */
const REPORT_SECONDS = 20;

export interface Measurement {
  /** The power of each gating block. An album's loudness is gated over those of all its tracks. */
  powers: Float32Array;
  /** The true peak, where full scale is 1. */
  peak: number;
}

export function loadDecoders(reporter: Reporter): Promise<Decoders> {
  return Decoders.load(new Catalog(OFFLINE_LIMITS, reporter), [], reporter);
}

/** Decodes and measures one track. `onProgress` gets the seconds measured since its last call. */
export async function measure(
  decoders: Decoders,
  entry: Entry,
  onProgress: (seconds: number) => void,
): Promise<Measurement> {
  const { start = 0, end = Infinity } = entry;
  const track = await decoders.openEntry(entry, start);
  try {
    if (track.score) throw new Error('the loudness of MIDI depends on the instrument');
    const { sampleRate, channels } = track.format;
    const [blocks, peaks] = [new BlockMeter(track.format), new TruePeakMeter(channels)];
    const chunk = Array.from({ length: channels }, () => new Float32Array(READ_FRAMES));
    const wanted = Math.round(end * sampleRate) - Math.round(start * sampleRate);
    let [done, reported] = [0, 0];
    while (done < wanted) {
      const frames = Math.min(await track.read(chunk), wanted - done);
      if (frames === 0) break;
      blocks.push(chunk, frames);
      peaks.push(chunk, frames);
      done += frames;
      if (done - reported < REPORT_SECONDS * sampleRate) continue;
      onProgress((done - reported) / sampleRate);
      reported = done;
      await nextTurn();
    }
    if (done === 0) throw new Error('it holds no audio');
    onProgress((done - reported) / sampleRate);
    return { powers: Float32Array.from(blocks.powers), peak: peaks.finish() };
  } finally {
    await track.close();
  }
}
