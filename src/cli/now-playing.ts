import { basename } from 'node:path';
import { switchMap, takeWhile } from 'rxjs';
import type { Player, State, Track } from '../player/index.js';
import { printable } from '../system/printable.js';
import { formatTime } from '../system/time.js';
import { progressLine } from './progress.js';
import type { Terminal } from './terminal.js';

/** A track's line is printed once, so it waits this long for tags that are still being read. */
const TAG_WAIT_MS = 300;
const ROUNDING_SECONDS = 1e-4;
const MAX_TAG_CHARACTERS = 200;

function describe({ path, title, artist, album, duration, format, codec, bits }: Track): string {
  const cut = (tag = ''): string => tag.slice(0, MAX_TAG_CHARACTERS);
  const name = title ? [cut(artist), cut(title)].filter(Boolean).join(' - ') : basename(path);
  const details = [
    duration && formatTime(duration),
    codec,
    `${format.sampleRate / 1000} kHz`,
    bits && `${bits}-bit`,
    ['mono', 'stereo'][format.channels - 1] ?? `${format.channels} channels`,
  ];
  const from = album ? ` (${cut(album)})` : '';
  return printable(`Playing ${name}${from}  [${details.filter(Boolean).join(', ')}]`);
}

/** Prints a line for each track that plays and, on a terminal, a progress line below it. */
export class NowPlaying {
  readonly #terminal: Terminal;
  #track?: Track;
  #isAnnounced = true;
  #knownAtMs = 0;
  /** Whether playback has advanced. Until it has, the output may still fail to open. */
  #hasMoved = false;
  #seconds = 0;
  #state: State = 'stopped';

  constructor(player: Player, terminal: Terminal, startSeconds = 0) {
    this.#terminal = terminal;
    player.track$.subscribe((track) => this.#setTrack(track));
    // Positions keep the player awake, so with no progress line they are only taken until a
    // track's line is printed.
    const position$ = terminal.isInteractive
      ? player.position$
      : player.track$.pipe(
          switchMap(() => player.position$.pipe(takeWhile(() => !this.#isAnnounced))),
        );
    position$.subscribe((seconds) => {
      this.#seconds = seconds;
      this.#hasMoved ||= seconds > startSeconds + ROUNDING_SECONDS;
      this.#update();
    });
    player.state$.subscribe((state) => {
      this.#state = state;
      this.#update();
    });
  }

  /** Prints the current track's line, unless it has been printed already. */
  announce(): void {
    if (this.#track && !this.#isAnnounced) this.#terminal.print(describe(this.#track));
    this.#isAnnounced = true;
  }

  #setTrack(track: Track | undefined): void {
    if (!track) return;
    if (
      track.serial !== this.#track?.serial ||
      (track.isLive && track.title !== this.#track.title)
    ) {
      this.announce();
      this.#isAnnounced = false;
      this.#knownAtMs = performance.now();
    }
    this.#track = track;
    this.#update();
  }

  #update(): void {
    const track = this.#track;
    if (!track) return;
    const hasTags = track.title || performance.now() - this.#knownAtMs > TAG_WAIT_MS;
    if (this.#hasMoved && hasTags) this.announce();
    const note = this.#state === 'paused' ? 'paused' : '';
    const line = progressLine(this.#terminal.width, this.#seconds, track.duration, note);
    this.#terminal.setStatus(this.#isAnnounced && this.#state !== 'stopped' ? line : '');
  }
}
