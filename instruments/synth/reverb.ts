/** The time in which the echoes fall by 60 dB. */
const DECAY_SECONDS = 1.2;
const DAMPING_HZ = 4500;
const SCATTER = 0.6;

class Line {
  readonly samples: Float32Array;
  readonly feedback: number;
  at = 0;

  constructor(ms: number, sampleRate: number) {
    this.samples = new Float32Array(Math.ceil((ms * sampleRate) / 1000));
    this.feedback = 10 ** ((-3 * ms) / 1000 / DECAY_SECONDS);
  }

  get oldest(): number {
    return this.samples[this.at];
  }

  push(sample: number): void {
    this.samples[this.at] = sample;
    if (++this.at === this.samples.length) this.at = 0;
  }

  /** Runs the line as an all-pass. */
  allPass(sample: number): number {
    const { oldest } = this;
    const fed = sample + SCATTER * oldest;
    this.push(fed);
    return oldest - SCATTER * fed;
  }
}

/** The reverberation of one side: two all-passes into four lines that feed each other. */
export class Reverb {
  private readonly lines: Line[];
  private readonly pull: number;
  private damped = 0;

  /** Reverbs of slightly different `size` make a wide pair. */
  constructor(size: number, sampleRate: number) {
    this.lines = [31.3, 41.9, 53.7, 67.1, 4.7, 12.3].map((ms) => new Line(ms * size, sampleRate));
    this.pull = 1 - Math.exp((-2 * Math.PI * DAMPING_HZ) / sampleRate);
  }

  next(sample: number): number {
    const { lines } = this;
    this.damped += this.pull * (sample - this.damped);
    const input = lines[5].allPass(lines[4].allPass(this.damped));
    const a = lines[0].oldest * lines[0].feedback;
    const b = lines[1].oldest * lines[1].feedback;
    const c = lines[2].oldest * lines[2].feedback;
    const d = lines[3].oldest * lines[3].feedback;
    lines[0].push((input + a + b + c + d) / 2);
    lines[1].push((input + a - b + c - d) / 2);
    lines[2].push((input + a + b - c - d) / 2);
    lines[3].push((input + a - b - c + d) / 2);
    return (a - b + c + d) / 2;
  }

  clear(): void {
    for (const line of this.lines) line.samples.fill(0);
    this.damped = 0;
  }
}
