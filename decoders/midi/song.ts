import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Score, Source } from 'chainplay/plugin';
import { type Chunks, readChunks } from './chunks.js';
import { Clock } from './clock.js';
import { NoteLengths } from './note-lengths.js';
import { Damage, Track, type TrackListener } from './track.js';

const MAX_EVENTS = 1_000_000;
const MAX_HOURS = 24;
/** Parsing yields after this many steps, so that playback continues. */
const STEPS_PER_YIELD = 20_000;
const TEXT = 1;
const TRACK_NAME = 3;

interface Song {
  score: Score;
  seconds: number;
  /** The first problem found. The score still holds everything that was readable. */
  damage?: string;
  /**
   * The song's name, unless it only names the first instrument. MIDI text has no declared encoding.
   */
  name?: Buffer;
  /** A karaoke file's title, then its artist. */
  credits: Buffer[];
}

/** Merges the tracks in time order. Events on the same tick keep their order in the file. */
class TrackMerger implements TrackListener {
  readonly song: Song;
  private readonly chunks: Chunks;
  private readonly events: Score['events'][number][] = [];
  private readonly clock: Clock;
  private readonly lengths = new NoteLengths();
  private tick = 0;
  private trackIndex = 0;
  private eventCount = 0;
  private steps = 0;
  private hasNotesInFirstTrack = false;

  constructor(chunks: Chunks) {
    this.chunks = chunks;
    this.clock = new Clock(chunks.division);
    const score = { events: this.events, tempos: this.clock.tempos };
    this.song = { score, seconds: 0, credits: [] };
  }

  async read(): Promise<Song> {
    const { chunks, song } = this;
    const { type, tracks } = chunks;
    if (type === 2) for (const index of tracks.keys()) await this.merge(index, index + 1);
    else await this.merge(0, tracks.length);
    this.lengths.finish();
    song.damage ??= chunks.damage;
    if (tracks.length > 1 && this.hasNotesInFirstTrack) song.name = undefined;
    return song;
  }

  message(data: number[]): void {
    const { seconds } = this.song;
    this.events.push({ seconds, data });
    this.lengths.hear(data, seconds, this.trackIndex);
    if (this.trackIndex === 0 && data[0] >> 4 === 9) this.hasNotesInFirstTrack = true;
  }

  meta(type: number, bytes: Buffer): void {
    const { song } = this;
    this.clock.meta(this.tick, type, bytes);
    if (type === TRACK_NAME && this.trackIndex === 0) song.name ??= bytes;
    if (type === TEXT && bytes.toString('latin1', 0, 2) === '@T') {
      song.credits.push(bytes.subarray(2));
    }
  }

  private async merge(from: number, to: number): Promise<void> {
    const tracks = this.chunks.tracks.slice(from, to).map((chunk) => new Track(chunk, this.tick));
    for (const [index, track] of tracks.entries()) this.step(track, from + index, false);
    for (;;) {
      let tick = Number.POSITIVE_INFINITY;
      for (const track of tracks) tick = Math.min(tick, track.tick);
      if (tick === Number.POSITIVE_INFINITY) return;
      this.steps += tracks.length / 32;
      for (let index = 0; index < tracks.length; index++) {
        while (tracks[index].tick === tick) {
          this.step(tracks[index], from + index, true);
          if (++this.steps < STEPS_PER_YIELD) continue;
          this.steps = 0;
          await nextTurn();
        }
      }
    }
  }

  /** Reads the track's event if it is due, then finds the time of its next one. */
  private step(track: Track, index: number, isDue: boolean): void {
    const { song } = this;
    this.trackIndex = index;
    try {
      if (isDue) {
        if (++this.eventCount > MAX_EVENTS) {
          throw new Error(`it has over ${MAX_EVENTS.toLocaleString('en')} MIDI events`);
        }
        const seconds = this.clock.secondsAt(track.tick);
        if (seconds > MAX_HOURS * 3600) throw new Damage(`runs past ${MAX_HOURS} hours`);
        this.tick = track.tick;
        song.seconds = seconds;
        track.read(this);
      }
      track.advance();
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      song.damage ??= `track ${index + 1} ${error.message} at ${song.seconds.toFixed(2)} s`;
      track.tick = Number.POSITIVE_INFINITY;
      for (const data of this.lengths.owedBy(index)) this.message(data);
    }
  }
}

/**
 * Reads a MIDI file as far as it is readable. Throws if nothing is, or if it exceeds the limits.
 */
export async function readSong(source: Source): Promise<Song> {
  const song = await new TrackMerger(await readChunks(source)).read();
  if (song.damage && song.seconds === 0) throw new Error(`it is damaged: ${song.damage}`);
  return song;
}
