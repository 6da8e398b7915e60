/** Long enough for any tail, and for a pause between two phrases played live. */
const LINGER_MS = 60_000;

/** Counts those who need an instrument in the chain: open MIDI tracks, and live notes. */
export class InstrumentDemand {
  private holders = 0;
  private lingering: NodeJS.Timeout | undefined;
  private readonly onEnd: () => void;

  constructor(onEnd: () => void) {
    this.onEnd = onEnd;
  }

  get isFelt(): boolean {
    return this.holders > 0 || this.lingering !== undefined;
  }

  /** The need lasts until a while after the function returned is called. */
  hold(): () => void {
    let isHeld = true;
    this.holders++;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      this.holders--;
      clearTimeout(this.lingering);
      this.lingering = setTimeout(() => {
        this.lingering = undefined;
        this.onEnd();
      }, LINGER_MS).unref();
    };
  }
}
