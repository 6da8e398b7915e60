import type { Score, Transport } from '../../plugin/index.js';

type Tempo = Score['tempos'][number];

/** A part of the timeline with one tempo and metre. */
interface TempoSegment {
  readonly marker: number;
  /** The tempo and musical position at `marker`. */
  readonly tempo: Tempo;
  readonly isPlaying: boolean;
  /** Identifies the track: all its segments share this object. */
  readonly track: object;
}

/** A BPM tag outside this range is damaged, and ticks at its rate could stall the audio. */
const [MIN_BPM, MAX_BPM] = [1, 2000];

export function steadyTempo(tagged = 0): Tempo {
  const bpm = tagged >= MIN_BPM && tagged <= MAX_BPM ? tagged : 120;
  return { seconds: 0, beats: 0, bpm, numerator: 4, denominator: 4, barBeats: 0 };
}

export function beatsAt({ marker: from, tempo }: TempoSegment, marker: number): number {
  return tempo.beats + ((marker - from) * tempo.bpm) / 60;
}

const IDLE: TempoSegment = { marker: 0, tempo: steadyTempo(), isPlaying: false, track: {} };

/** Musical time along the markers' timeline. */
export class TempoMap {
  private segments: TempoSegment[] = [IDLE];

  /** Starts a track's tempos at `marker`, which is `seconds` into the track. */
  begin(marker: number, seconds: number, tempos: readonly Tempo[]): void {
    const track = {};
    const first = Math.max(
      0,
      tempos.findLastIndex((tempo) => tempo.seconds <= seconds),
    );
    const segments = tempos.slice(first).map((tempo) => {
      return { marker: marker + tempo.seconds - seconds, tempo, isPlaying: true, track };
    });
    const [opening] = segments;
    const tempo = { ...opening.tempo, seconds, beats: beatsAt(opening, marker) };
    segments[0] = { ...opening, marker, tempo };
    const earlier = this.segments.filter((each) => each !== IDLE && each.marker < marker);
    this.segments = earlier.concat(segments);
  }

  segmentAt(marker: number): TempoSegment {
    return this.segments[this.indexAt(marker)];
  }

  /** The marker at which the segment that contains `marker` ends. */
  endAfter(marker: number): number {
    return this.segments[this.indexAt(marker) + 1]?.marker ?? Number.POSITIVE_INFINITY;
  }

  /** The transport at `marker`. A change less than `slackSeconds` ahead counts as already made. */
  transportAt(marker: number, slackSeconds: number): Transport {
    const segment = this.segmentAt(marker + slackSeconds);
    const { tempo, isPlaying } = segment;
    const beats = beatsAt(segment, marker);
    const barLength = (4 * tempo.numerator) / tempo.denominator;
    const bars = Math.floor((beatsAt(segment, marker + slackSeconds) - tempo.barBeats) / barLength);
    const seconds = tempo.seconds + marker - segment.marker;
    return { ...tempo, seconds, beats, barBeats: tempo.barBeats + bars * barLength, isPlaying };
  }

  forgetBefore(marker: number): void {
    this.segments.splice(0, this.indexAt(marker));
  }

  clear(): void {
    this.segments = [IDLE];
  }

  private indexAt(marker: number): number {
    let [low, high] = [0, this.segments.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.segments[middle].marker <= marker) low = middle;
      else high = middle;
    }
    return low;
  }
}
