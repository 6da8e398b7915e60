/** A change of gain between two MIDI tracks takes this long, as the first may still be ringing. */
const JOIN_SECONDS = 0.005;
/** After a MIDI track, its level holds for its last notes, and then returns to 1 for live MIDI. */
const RING_SECONDS = 5;
const RETURN_SECONDS = 1;

/** A change of level that begins at `marker`. The level then stays at `to`. */
interface Move {
  marker: number;
  seconds: number;
  from: number;
  to: number;
}

/** Follows an equal-power curve, as the crossfade of audio does. */
function levelOf({ marker, seconds, from, to }: Move, at: number): number {
  if (at >= marker + seconds) return to;
  const angle = (Math.PI / 2) * Math.max(0, (at - marker) / seconds);
  return to > from ? from + (to - from) * Math.sin(angle) : to + (from - to) * Math.cos(angle);
}

/** The level of the instruments over time: a MIDI track's gain, and its crossfades. */
export class ScoreLevel {
  private moves: Move[] = [];
  /** The gain of the latest track, if that is a MIDI track. */
  private gain: number | undefined;

  clear(): void {
    this.moves = [];
    this.gain = undefined;
  }

  /**
   * Notes a track's start. `gain` is undefined for an audio track. Returns the seconds for which
   * the previous track keeps the instruments, which cannot play two songs at different levels.
   */
  begin(marker: number, gain: number | undefined, fadeSeconds: number): number {
    const before = this.gain;
    this.gain = gain;
    if (before === undefined && gain === undefined) return 0;
    const moves = this.moves.filter((move) => move.marker < marker);
    const kept = before === undefined ? 0 : fadeSeconds / (gain === undefined ? 1 : 2);
    if (before !== undefined && kept > 0)
      moves.push({ marker, seconds: kept, from: before, to: 0 });
    const from = fadeSeconds > 0 ? 0 : (before ?? gain ?? 1);
    const start = marker + kept;
    moves.push(
      gain === undefined
        ? { marker: start + RING_SECONDS, seconds: RETURN_SECONDS, from, to: 1 }
        : { marker: start, seconds: fadeSeconds - kept || JOIN_SECONDS, from, to: gain },
    );
    this.moves = moves;
    return kept;
  }

  forgetBefore(marker: number): void {
    while (this.moves.length > 1 && this.moves[1].marker < marker) this.moves.shift();
  }

  /** Scales an instrument's sound, whose first frame has `marker`. */
  apply(samples: readonly Float32Array[], marker: number, sampleRate: number): void {
    const { moves } = this;
    const isFull = (move: Move): boolean => move.from === 1 && move.to === 1;
    if (moves.every(isFull)) return;
    let index = 0;
    for (let i = 0; i < samples[0].length; i++) {
      const at = marker + (i + 0.5) / sampleRate;
      while (index + 1 < moves.length && moves[index + 1].marker <= at) index++;
      const level = levelOf(moves[index], at);
      for (const channel of samples) channel[i] *= level;
    }
  }
}
