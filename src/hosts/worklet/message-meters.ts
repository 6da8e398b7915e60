import type { Logger, Meter } from '../../plugin/index.js';

const MAX_METERS = 32;

/** Shows what a processor posts: numbers as meters, and text in the log. */
export class MessageMeters {
  private readonly values = new Map<string, number>();
  private readonly log: Logger;

  constructor(log: Logger) {
    this.log = log;
  }

  take(message: unknown): void {
    if (typeof message === 'string') this.log.info('%s', message);
    else if (typeof message === 'number') this.set('message', message);
    else if (message && Object.getPrototypeOf(message) === Object.prototype) {
      for (const [id, value] of Object.entries(message)) this.set(id, value);
    }
  }

  list(): Meter[] {
    return [...this.values].map(([id, value]) => ({ id, value }));
  }

  private set(id: string, value: unknown): void {
    const hasRoom = this.values.size < MAX_METERS || this.values.has(id);
    if (typeof value === 'number' && hasRoom) this.values.set(id, value);
  }
}
