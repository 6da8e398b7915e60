import type { Stats } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { sameFormat } from '../dsp/block-buffer.js';
import { stat } from '../system/file-system.js';
import type { OpenTrack } from './open-track.js';

const POLL_MS = 200;
/** How long a copy may stall before a file that breaks off counts as truncated. */
const STALL_MS = 10_000;
/** How long a file that has grown must rest before it counts as whole, if its format cannot tell. */
const SETTLE_MS = 2000;
/** A file that was never seen to grow is waited for only while this much is left to play. */
const MIN_SPARE_SECONDS = 0.75;

/** The reader that has reached the end of a file's audio. */
interface Ending {
  /** Whether the decoder reported an error, as it does for a truncated file. */
  breaksOff: boolean;
  /** The seconds that are decoded and not yet played. */
  spareSeconds(): number;
  isCancelled(): boolean;
}

/** Follows a local file that may still be being copied or downloaded while it plays. */
export class GrowingFile {
  private readonly path: string;
  private readonly open: (startSeconds: number) => Promise<OpenTrack>;
  private known: Stats;
  private hasGrown = false;

  /** `opened` describes the file as it was when its decoder started. */
  constructor(path: string, opened: Stats, open: GrowingFile['open']) {
    this.path = path;
    this.known = opened;
    this.open = open;
  }

  /** Resolves to true once the file is longer than it was, and to false if no more is to come. */
  async waitForMore({ breaksOff, spareSeconds, isCancelled }: Ending): Promise<boolean> {
    const sinceMs = Date.now();
    for (;;) {
      const now = await stat(this.path).catch(() => undefined);
      if (!now || now.ino !== this.known.ino || isCancelled()) return false;
      if (now.size > this.known.size) {
        this.known = now;
        this.hasGrown = true;
        return true;
      }
      // A file server's clock may be ahead of this machine's.
      const restedMs = Date.now() - Math.min(now.ctimeMs, sinceMs);
      const mayWait = this.hasGrown || (breaksOff && spareSeconds() > MIN_SPARE_SECONDS);
      if (!mayWait || restedMs > (breaksOff ? STALL_MS : SETTLE_MS)) return false;
      await sleep(POLL_MS);
    }
  }

  /** Opens the longer file at `seconds`. Resolves to undefined if it cannot continue `track`. */
  async reopen(track: OpenTrack, seconds: number): Promise<OpenTrack | undefined> {
    const longer = await this.open(seconds).catch(() => undefined);
    if (!longer || sameFormat(longer.format, track.format)) return longer;
    await longer.close();
    return undefined;
  }
}
