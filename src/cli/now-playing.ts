import { basename } from 'node:path';
import type { Player, Track } from '../player/index.js';
import { printable } from '../system/printable.js';
import { progressLine } from './progress.js';
import type { Terminal } from './terminal.js';
import { formatTime } from './time.js';

/** A track's line is printed once, so it waits this long for tags that are still being read. */
const TAG_WAIT_MS = 300;
const MOST_TAG_CHARACTERS = 200;

function describe({ path, title, artist, album, duration, format, codec, bits }: Track): string {
  const cut = (tag = ''): string => tag.slice(0, MOST_TAG_CHARACTERS);
  const name = title ? [cut(artist), cut(title)].filter(Boolean).join(' - ') : basename(path);
  const facts = [
    duration && formatTime(duration),
    codec,
    `${format.sampleRate / 1000} kHz`,
    bits && `${bits}-bit`,
    ['mono', 'stereo'][format.channels - 1] ?? `${format.channels} channels`,
  ];
  const from = album ? ` (${cut(album)})` : '';
  return printable(`Playing ${name}${from}  [${facts.filter(Boolean).join(', ')}]`);
}

/** A line for each track heard, and on a terminal the position under it. */
export class NowPlaying {
  readonly #terminal: Terminal;
  #track?: Track;
  #waiting?: NodeJS.Timeout;
  #seconds = 0;
  #isPaused = false;

  constructor(player: Player, terminal: Terminal) {
    this.#terminal = terminal;
    player.track$.subscribe((track) => this.#setTrack(track));
    if (!terminal.isInteractive) return;
    player.position$.subscribe((seconds) => {
      this.#seconds = seconds;
      this.#draw();
    });
    player.state$.subscribe((state) => {
      this.#isPaused = state === 'paused';
      this.#draw();
    });
  }

  /** Prints the line that is waiting for its tags, if one is. */
  flush(): void {
    if (!this.#waiting || !this.#track) return;
    clearTimeout(this.#waiting);
    this.#waiting = undefined;
    this.#terminal.print(describe(this.#track));
  }

  #setTrack(track: Track | undefined): void {
    if (track?.serial !== this.#track?.serial) {
      this.flush();
      if (track) this.#waiting = setTimeout(() => this.flush(), TAG_WAIT_MS);
    }
    this.#track = track;
    if (track?.title) this.flush();
    this.#draw();
  }

  #draw(): void {
    const note = this.#isPaused ? 'paused' : '';
    const line = progressLine(this.#terminal.width, this.#seconds, this.#track?.duration, note);
    this.#terminal.setStatus(this.#track && !this.#waiting ? line : '');
  }
}
