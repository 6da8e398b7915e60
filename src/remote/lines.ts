/** Cuts a byte stream into the lines that carry one message each. */
export class LineSplitter {
  private parts: Buffer[] = [];
  private bytes = 0;
  private readonly mostBytes: number;

  constructor(mostBytes: number) {
    this.mostBytes = mostBytes;
  }

  /** The lines that `chunk` completes. One that is too long is given as undefined, once, at once. */
  push(chunk: Buffer): (string | undefined)[] {
    const lines: (string | undefined)[] = [];
    for (let from = 0; from < chunk.length; ) {
      const newline = chunk.indexOf(10, from);
      const end = newline < 0 ? chunk.length : newline;
      const wasFitting = this.bytes <= this.mostBytes;
      this.bytes += end - from;
      const fits = this.bytes <= this.mostBytes;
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
