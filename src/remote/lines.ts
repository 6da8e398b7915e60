/** Splits a byte stream into lines of at most `maxBytes`. */
export class LineSplitter {
  private parts: Buffer[] = [];
  private bytes = 0;
  private readonly maxBytes: number;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  /**
   * Returns the lines that `chunk` completes. A line that is too long is reported as one undefined,
   * as soon as it passes the limit.
   */
  push(chunk: Buffer): (string | undefined)[] {
    const lines: (string | undefined)[] = [];
    for (let from = 0; from < chunk.length; ) {
      const newline = chunk.indexOf(10, from);
      const end = newline < 0 ? chunk.length : newline;
      const wasFitting = this.bytes <= this.maxBytes;
      this.bytes += end - from;
      const fits = this.bytes <= this.maxBytes;
      if (fits) this.parts.push(chunk.subarray(from, end));
      else if (wasFitting) lines.push(undefined);
      if (fits && newline >= 0) lines.push(Buffer.concat(this.parts).toString());
      if (!fits || newline >= 0) this.parts = [];
      if (newline >= 0) this.bytes = 0;
      from = end + 1;
    }
    return lines;
  }
}
