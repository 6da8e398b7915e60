import type { Score, Transport } from '../../plugin/index.js';

type Tempo = Score['tempos'][number];

/** A stretch of the timeline with one tempo and metre. */
interface Stretch {
  readonly marker: number;
  /** The time at `marker`. */
  readonly tempo: Tempo;
  readonly isPlaying: boolean;
  /** The same for all the stretches of one track. */
  readonly track: object;
}

/** A tag outside these is damaged, and ticks at its pace could hold up the sound. */
const [LEAST_BPM, MOST_BPM] = [1, 2000];

export function steadyTempo(tagged = 0): Tempo {
  const bpm = tagged >= LEAST_BPM && tagged <= MOST_BPM ? tagged : 120;
  return { seconds: 0, beats: 0, bpm, numerator: 4, denominator: 4, barBeats: 0 };
}

export function beatsAt({ marker: from, tempo }: Stretch, marker: number): number {
  return tempo.beats + ((marker - from) * tempo.bpm) / 60;
}

const IDLE: Stretch = { marker: 0, tempo: steadyTempo(), isPlaying: false, track: {} };

/** Musical time along the markers' timeline. */
export class TempoMap {
  private stretches: Stretch[] = [IDLE];

  /** From `marker` on, the time is that of a track which stands at `seconds` there. */
  begin(marker: number, seconds: number, tempos: readonly Tempo[]): void {
    const track = {};
    const first = Math.max(
      0,
      tempos.findLastIndex((tempo) => tempo.seconds <= seconds),
    );
    const stretches = tempos.slice(first).map((tempo) => {
      return { marker: marker + tempo.seconds - seconds, tempo, isPlaying: true, track };
    });
    const [opening] = stretches;
    const tempo = { ...opening.tempo, seconds, beats: beatsAt(opening, marker) };
    stretches[0] = { ...opening, marker, tempo };
    const earlier = this.stretches.filter((each) => each !== IDLE && each.marker < marker);
    this.stretches = earlier.concat(stretches);
  }

  stretchAt(marker: number): Stretch {
    return this.stretches[this.indexAt(marker)];
  }

  /** Where the stretch that holds `marker` ends. */
  endAfter(marker: number): number {
    return this.stretches[this.indexAt(marker) + 1]?.marker ?? Number.POSITIVE_INFINITY;
  }

  /** A change that is less than `slackSeconds` away counts as made. */
  transportAt(marker: number, slackSeconds: number): Transport {
    const stretch = this.stretchAt(marker + slackSeconds);
    const { tempo, isPlaying } = stretch;
    const beats = beatsAt(stretch, marker);
    const barLength = (4 * tempo.numerator) / tempo.denominator;
    const bars = Math.floor((beatsAt(stretch, marker + slackSeconds) - tempo.barBeats) / barLength);
    const seconds = tempo.seconds + marker - stretch.marker;
    return { ...tempo, seconds, beats, barBeats: tempo.barBeats + bars * barLength, isPlaying };
  }

  forgetBefore(marker: number): void {
    this.stretches.splice(0, this.indexAt(marker));
  }

  clear(): void {
    this.stretches = [IDLE];
  }

  private indexAt(marker: number): number {
    let [low, high] = [0, this.stretches.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.stretches[middle].marker <= marker) low = middle;
      else high = middle;
    }
    return low;
  }
}
