import { combineLatest, distinctUntilChanged, map, type Observable } from 'rxjs';
import type { QueueEditor } from '../queue/queue-editor.js';
import type { SettingsStore } from '../settings/settings.js';
import type { SignalPath } from './signal-path.js';

/** Keeps the signal path and the play order in step with the settings. `fade$` scales the volume. */
export function applySettings(
  { value$ }: SettingsStore,
  fade$: Observable<number>,
  { deepBuffer, mixing }: SignalPath,
  queue: QueueEditor,
): void {
  combineLatest([value$, fade$])
    .pipe(
      // Loudness grows about as the cube root of the amplitude, so the scale is cubic.
      map(([{ volume, muted }, fade]) => (muted ? 0 : ((fade * volume) / 100) ** 3)),
      distinctUntilChanged(),
    )
    .subscribe((gain) => deepBuffer.setVolume(gain));
  value$.subscribe(({ crossfadeSeconds, replayGain, preampDb, ...order }) => {
    const changesGain = replayGain !== mixing.replayGain || preampDb !== mixing.preampDb;
    Object.assign(mixing, { crossfadeSeconds, replayGain, preampDb });
    if (changesGain) deepBuffer.followTrackGain();
    queue.applyOrder(order);
  });
}
