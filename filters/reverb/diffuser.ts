import { DelayLine, primeFrom } from './delay-line.js';

/** All-pass lengths in the largest room. The sides differ, so a centred sound spreads out. */
const STAGE_SECONDS = [
  [0.0023, 0.0041, 0.0071, 0.0113, 0.0167],
  [0.0026, 0.0037, 0.0077, 0.0107, 0.0179],
];
const STAGE_GAIN = 0.6;

/** Delays one side's input, and smears each click in it into a dense burst of the same spectrum. */
export class Diffuser {
  /** The diffuser's total delay: the pre-delay plus the mean delay of the all-pass stages. */
  readonly frames: number;
  private readonly delay: DelayLine;
  private readonly stages: DelayLine[];

  constructor(side: number, scale: number, delayFrames: number, sampleRate: number) {
    this.delay = new DelayLine(Math.max(1, delayFrames));
    this.stages = STAGE_SECONDS[side].map(
      (time) => new DelayLine(primeFrom(time * scale * sampleRate)),
    );
    this.frames = this.stages.reduce((sum, stage) => sum + stage.values.length, delayFrames);
  }

  process(signal: Float64Array, frames: number): void {
    this.delay.allPass(signal, frames, 0);
    for (const stage of this.stages) stage.allPass(signal, frames, STAGE_GAIN);
  }

  reset(): void {
    this.delay.reset();
    for (const stage of this.stages) stage.reset();
  }
}
