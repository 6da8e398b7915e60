import { type Band, isInRange, MAX_BANDS } from './band.js';

/** A `Filter` line that is offered as parameters. */
interface FileBand {
  readonly band: Band;
  /** The channels that the line applies to, in the format for which the file was read. */
  readonly channels: readonly number[];
  /** The index of the segment that holds the line, likewise. */
  readonly segment: number;
  /** What follows `Filter:`. */
  readonly text: string;
}

/** What an EQ file offers for editing, and the rest of its text, which an export repeats. */
export class Outline {
  /** Counts the commands that need no line of text: preamps, bands and written-out includes. */
  taken = 0;
  preampDb = 0;
  /** What the EQ has that Equalizer APO text cannot say. */
  obstacle: string | undefined;
  readonly bands: FileBand[] = [];
  /** The file's lines without the preamp, with its includes written out. A number is a band's index. */
  readonly lines: (string | number)[] = [];

  /** Adds `db` to the preamp parameter, if its range has room. */
  addPreamp(db: number): void {
    const totalDb = Number((this.preampDb + db).toPrecision(12));
    if (!isInRange('gain', totalDb)) return;
    this.preampDb = totalDb;
    this.taken++;
  }

  /** Returns the band's index, or undefined if there are no parameters left for it. */
  addBand(band: FileBand): number | undefined {
    if (this.bands.length === MAX_BANDS) return undefined;
    this.taken++;
    this.lines.push(this.bands.length);
    return this.bands.push(band) - 1;
  }
}
