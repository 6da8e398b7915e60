import { Observable } from 'rxjs';
import type { Engine } from '../player/engine.js';
import type { Track } from '../player/index.js';

/** A track counts as heard after half its length or this long, which is ListenBrainz's rule. */
const ENOUGH_SECONDS = 240;
/** A position that advances faster than this many times the clock has jumped. */
const MAX_SPEED = 4;
const SLACK_SECONDS = 0.25;
/** A track may be this far in when it is first reported, though it was heard from its start. */
const FIRST_REPORT_SECONDS = 2;

/** A track that has been heard for long enough to count. */
export interface HeardTrack {
  track: Track;
  /** When it began, in milliseconds since 1970. */
  startedMs: number;
}

const neededSeconds = ({ duration = Infinity }: Track): number =>
  Math.min(ENOUGH_SECONDS, duration / 2);

/** Emits once for each playing of a track that counts. Pauses and skipped parts add nothing. */
export function listensOf(
  engine: Pick<Engine, 'track$' | 'progress$' | 'state$' | 'position'>,
): Observable<HeardTrack> {
  return new Observable((subscriber) => {
    let current: (HeardTrack & { heardSeconds: number; isCounted: boolean }) | undefined;
    let last = { seconds: 0, atMs: 0, wasPlaying: false };

    const elapsedSeconds = (): number =>
      last.wasPlaying ? (performance.now() - last.atMs) / 1000 : 0;
    const note = (seconds: number): void => {
      last = { seconds, atMs: performance.now(), wasPlaying: engine.state$.value === 'playing' };
    };
    const credit = (seconds: number): void => {
      if (!current || current.isCounted) return;
      const { track, startedMs } = current;
      current.heardSeconds += seconds;
      current.isCounted = current.heardSeconds >= neededSeconds(track);
      if (current.isCounted) subscriber.next({ track, startedMs });
    };

    const onProgress = (seconds: number): void => {
      const step = seconds - last.seconds;
      if (step > 0 && step <= MAX_SPEED * elapsedSeconds() + SLACK_SECONDS) credit(step);
      note(seconds);
    };
    const onTrack = (track?: Track): void => {
      if (current && track?.serial === current.track.serial) {
        current.track = track;
        return;
      }
      // The track that ends has played on since its position was last reported.
      const left = (current?.track.duration ?? Infinity) - last.seconds;
      credit(Math.max(0, Math.min(elapsedSeconds(), left)));
      const { position } = engine;
      const heardSeconds = position < FIRST_REPORT_SECONDS ? position : 0;
      current = track && {
        track,
        startedMs: Math.round(Date.now() - 1000 * heardSeconds),
        heardSeconds,
        // A track that is resumed this late was counted before the break.
        isCounted: track.isLive || position - heardSeconds >= neededSeconds(track),
      };
      note(position);
    };
    subscriber.add(engine.track$.subscribe(onTrack));
    subscriber.add(engine.progress$.subscribe(onProgress));
  });
}
