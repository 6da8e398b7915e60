import { withShortLocations } from '../system/source-locations.js';
import type { Level, LogEntry } from './view.js';

const MAX_LINES = 2000;
const SHOWN_MS = { info: 3000, warn: 8000, error: 8000 };

/** The entries of the log view, and the message shown briefly on the bottom line. */
export class MessageLog {
  readonly lines: LogEntry[] = [];
  message: { text: string; level: Level } | undefined;
  /** The number of warnings and errors since the log view was last shown. */
  unseen = 0;
  private readonly onChange: () => void;
  private timer: NodeJS.Timeout | undefined;

  constructor(onChange: () => void) {
    this.onChange = onChange;
  }

  record(source: string, text: string, level: Level): void {
    if (this.lines.push({ time: new Date(), source, text, level }) > MAX_LINES) this.lines.shift();
    if (level !== 'info') this.unseen++;
    this.onChange();
  }

  show(text: string, level: Level): void {
    this.dismiss();
    this.message = { text: withShortLocations(text), level };
    this.timer = setTimeout(() => this.dismiss(), SHOWN_MS[level]).unref();
  }

  dismiss(): void {
    clearTimeout(this.timer);
    this.message = undefined;
    this.onChange();
  }
}
