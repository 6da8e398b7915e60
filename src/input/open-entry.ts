import { loadTags } from '../queue/item-tags.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import { isContinuedBy } from '../tags/entry.js';
import type { Decoders } from './decoders.js';
import { GrowingFile } from './growing-file.js';
import type { OpenRequest } from './lookahead.js';
import type { Mixing } from './mixing.js';
import type { OpenTrack } from './open-track.js';
import { type ReaderEvents, TrackReader } from './track-reader.js';

/** What opening a track needs from the filter chain. */
interface ChainNeeds {
  /** Whether a filter may ask for the tempo, which then has to be read from the track's tags. */
  readonly mayFollowTempo: boolean;
  /** Resolves once the chain has an instrument, to a function that releases the instrument. */
  needInstrument(): Promise<() => void>;
}

interface OpenContext extends Omit<ReaderEvents, 'onError'> {
  decoders: Decoders;
  reporter: Reporter;
  mixing: Mixing;
  chainEditor: ChainNeeds;
}

/** Opens an entry and decodes its first chunk. On failure, reports it and resolves to undefined. */
export async function openEntry(
  { cursor, seconds, previous, signal }: OpenRequest,
  { decoders, reporter, mixing, chainEditor, ...events }: OpenContext,
): Promise<TrackReader | undefined> {
  const { item } = cursor;
  const { entry } = item;
  const earlierFault = item.fault;
  const report = (error: unknown, outcome: string): void => {
    const cause = causeOf(error);
    // Without this check, a repeating queue would report the same fault on every round.
    if (cause !== earlierFault) {
      reporter.fault({
        kind: 'input',
        subject: entry.path,
        message: `${cause}; ${outcome}`,
        error,
      });
    }
    item.fault = cause;
  };
  let reader: TrackReader | undefined;
  const close = (): void => void reader?.close();
  signal.addEventListener('abort', close);
  try {
    const isAlike = previous?.entry.hasEmphasis === entry.hasEmphasis;
    const inherited =
      previous && isAlike && isContinuedBy(previous.entry, entry) ? previous.handOver() : undefined;
    const previousPath = previous?.track.stats && previous.entry.path;
    const track =
      inherited ??
      (await decoders.openEntry(entry, (entry.start ?? 0) + seconds, signal, previousPath));
    const onError = (error: unknown): void => report(error, 'the rest is skipped');
    const reopen = (from: number): Promise<OpenTrack> => decoders.openEntry(entry, from);
    const file =
      track.stats && !track.score ? new GrowingFile(entry.path, track.stats, reopen) : undefined;
    reader = new TrackReader(
      cursor,
      track,
      track.isLive ? 0 : seconds,
      { ...events, onError },
      file,
    );
    if (track.score) reader.onClose = await chainEditor.needInstrument();
    signal.throwIfAborted();
    item.fault = undefined;
    const usesTags = mixing.replayGain !== 'off' || (chainEditor.mayFollowTempo && !track.score);
    const needsTags = usesTags && !item.tags && !track.isLive;
    await Promise.all([reader.start(), needsTags && loadTags(item, true)]);
    if (reader.totalFrames === 0 && seconds === 0) {
      throw new Error(entry.start ? `it has no audio at ${entry.start} s` : 'it holds no audio');
    }
    if (item.tags) item.tags.duration ??= track.duration;
    entry.missing &&= false;
    item.wasSkipped &&= false;
    return reader;
  } catch (error) {
    await reader?.close();
    if (signal.aborted) return undefined;
    report(error, 'skipped');
    item.wasSkipped = true;
    return undefined;
  } finally {
    signal.removeEventListener('abort', close);
  }
}
