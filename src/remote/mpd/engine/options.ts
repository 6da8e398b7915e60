import { merge, Subject } from 'rxjs';
import type { Engine } from '../../../player/engine.js';
import type { Cursor } from '../../../queue/queue.js';
import { parseVersioned, STATE_VERSION, type StoredFile } from '../../../system/stored-file.js';

export type Single = '0' | '1' | 'oneshot';

/**
 * MPD's `repeat`, `single` and `consume`. With repeat, single is the player's "repeat one", and
 * without it the player's stop-after, which is set again after each track.
 */
export class PlaybackOptions {
  readonly changes$ = new Subject<void>();
  consumes = false;
  private readonly engine: Engine;
  private readonly file: StoredFile | undefined;
  /** What a client last asked for. The player's own settings say whether it still holds. */
  private asked: Single = '0';
  /** The track that is playing or paused. */
  private playing: Cursor | undefined;
  private heard: { id: number; serial: number } | undefined;
  private isJumping = false;

  constructor(engine: Engine, file: StoredFile | undefined) {
    this.engine = engine;
    this.file = file;
    merge(engine.state$, engine.track$, engine.progress$).subscribe(() => this.followTrack());
    engine.track$.subscribe((track) => this.onTrack(track ?? undefined));
    engine.modes.changes$.subscribe(() => this.onModeChange());
  }

  get repeats(): boolean {
    return this.engine.settings.value.repeat !== 'off';
  }

  get single(): Single {
    const { settings, modes } = this.engine;
    if (settings.value.repeat === 'one') return this.asked === 'oneshot' ? 'oneshot' : '1';
    if (!modes.stopsAfterTrack) return '0';
    return this.asked === '1' ? '1' : 'oneshot';
  }

  async load(): Promise<void> {
    const saved = await this.file?.read(parseVersioned);
    this.consumes = saved?.consume === true;
    if (saved?.single !== true || this.repeats) return;
    this.asked = '1';
    this.engine.modes.setStopAfter(true);
  }

  async set({
    repeats = this.repeats,
    single = this.single,
    consumes = this.consumes,
  }): Promise<void> {
    const { settings, modes } = this.engine;
    if (repeats !== this.repeats || single !== this.single) {
      this.asked = single;
      settings.set({ repeat: !repeats ? 'off' : single === '0' ? 'all' : 'one' });
      modes.setStopAfter(!repeats && single !== '0');
    }
    this.consumes = consumes;
    this.changes$.next();
    await this.save();
  }

  /** Runs a move to a track that the user chose, which does not consume the track that it leaves. */
  jump(move: () => void): void {
    this.isJumping = true;
    try {
      move();
    } finally {
      this.isJumping = false;
    }
  }

  private async save(): Promise<void> {
    const saved = { version: STATE_VERSION, consume: this.consumes, single: this.single === '1' };
    await this.file?.write(`${JSON.stringify(saved)}\n`);
  }

  private followTrack(): void {
    const { order, queue, state$ } = this.engine;
    const { playing: left } = this;
    const { current } = order;
    this.playing = state$.value === 'stopped' ? undefined : current;
    if (!left || (left.item === current?.item && left.round === current.round)) return;
    if (!this.consumes || this.isJumping) return;
    const next = order.after(left)?.item;
    if (current && next !== current.item && !next?.wasSkipped) return;
    // The engine is in the middle of its change of track.
    queueMicrotask(() => order.has(left.item) && queue.remove([left.item.id]));
  }

  /** With repeat, `single oneshot` ends when a track has repeated, and not when the user leaves it. */
  private onTrack(track: PlaybackOptions['heard']): void {
    const isRepeat = track?.id === this.heard?.id && track?.serial !== this.heard?.serial;
    this.heard = track;
    if (isRepeat && this.repeats && this.single === 'oneshot')
      queueMicrotask(() => void this.set({ single: '0' }));
  }

  private onModeChange(): void {
    const { modes, state$ } = this.engine;
    if (this.asked !== '1' || this.repeats || modes.stopsAfterTrack) return;
    const isStopped = (): boolean => state$.value === 'stopped';
    const wasPlaying = !isStopped();
    // The engine ends stop-after just before it stops. Any other end of it is the user's wish.
    queueMicrotask(() => {
      if (wasPlaying && isStopped()) modes.setStopAfter(true);
      else void this.set({});
      if (!modes.stopsAfterTrack) this.asked = '0';
    });
  }
}
