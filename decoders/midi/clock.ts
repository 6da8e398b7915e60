import type { Score } from 'chainplay/plugin';
import type { Division } from './chunks.js';

type Tempo = Score['tempos'][number];

const TEMPO = 0x51;
const METRE = 0x58;
/**
 * The tempo limit, a hundred times any real tempo. A faster song would flood plugins with ticks.
 */
const MAX_BPM = 30_000;
const SHORTEST_NOTE_POWER = 7;

/** Turns ticks into seconds, and keeps the tempo map as it goes. Ticks must not run backwards. */
export class Clock {
  readonly tempos: Tempo[] = [
    { seconds: 0, beats: 0, bpm: 120, numerator: 4, denominator: 4, barBeats: 0 },
  ];
  private readonly division: Division;
  private last = this.tempos[0];
  private lastTick = 0;

  constructor(division: Division) {
    this.division = division;
  }

  secondsAt(tick: number): number {
    const { division, last } = this;
    if ('ticksPerSecond' in division) return tick / division.ticksPerSecond;
    return last.seconds + ((tick - this.lastTick) * 60) / (division.ticksPerBeat * last.bpm);
  }

  /** Applies a tempo or time-signature meta event. Other events and invalid values are ignored. */
  meta(tick: number, type: number, bytes: Buffer): void {
    if (type === TEMPO && bytes.length >= 3) {
      const bpm = 60e6 / bytes.readUIntBE(0, 3);
      if (bpm <= MAX_BPM) this.change(tick, { ...this.timeAt(tick), bpm });
    } else if (type === METRE && bytes[0] > 0 && bytes[1] <= SHORTEST_NOTE_POWER) {
      const time = this.timeAt(tick);
      const metre = { numerator: bytes[0], denominator: 2 ** bytes[1], barBeats: time.beats };
      this.change(tick, { ...time, ...metre });
    }
  }

  private timeAt(tick: number): Tempo {
    const { division, last } = this;
    const seconds = this.secondsAt(tick);
    const beats =
      'ticksPerBeat' in division
        ? tick / division.ticksPerBeat
        : last.beats + ((seconds - last.seconds) * last.bpm) / 60;
    const barLength = (4 * last.numerator) / last.denominator;
    const bars = Math.floor((beats - last.barBeats) / barLength + 1e-9);
    return { ...last, seconds, beats, barBeats: last.barBeats + bars * barLength };
  }

  private change(tick: number, tempo: Tempo): void {
    if (tick === this.lastTick) this.tempos.pop();
    this.tempos.push(tempo);
    this.last = tempo;
    this.lastTick = tick;
  }
}
