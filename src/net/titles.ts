import { printable } from '../system/printable.js';

/** Far more titles than can lie between the audio being heard and the audio arriving. */
const MAX_TITLES = 256;

/** A station's latest titles, each with the time in the audio at which it starts. */
export class Titles {
  station?: string;
  readonly #changes: { seconds: number; title: string }[] = [];

  /** Records a title change. An empty title clears the previous one. */
  add(title: string, seconds: number): void {
    const changes = this.#changes;
    if (title === changes.at(-1)?.title) return;
    if (changes.push({ seconds, title }) > MAX_TITLES) changes.shift();
  }

  /** Moves titles announced for after `seconds`, where the audio ended, back to that time. */
  endAt(seconds: number): void {
    for (const change of this.#changes) change.seconds = Math.min(change.seconds, seconds);
  }

  at(seconds: number): string | undefined {
    const title = this.#changes.findLast((change) => change.seconds <= seconds)?.title;
    return printable(title || this.station || '') || undefined;
  }
}
