import { BehaviorSubject } from 'rxjs';
import type { TrackReader } from '../input/track-reader.js';
import { describeItem } from '../queue/item-tags.js';
import type { Track } from './api.js';

/** Keeps `track$` true to the track being heard, as its tags and a broadcast's titles come in. */
export class NowPlaying {
  readonly track$ = new BehaviorSubject<Track | undefined>(undefined);
  private reader: TrackReader | undefined;
  private serial = 0;
  private liveTitle: string | undefined;

  /** After a seek it is still the same play of the track. */
  begin(reader: TrackReader, isSeek: boolean): void {
    if (!isSeek || reader.cursor.item !== this.reader?.cursor.item) this.serial++;
    this.reader = reader;
    this.liveTitle = reader.track.titleAt?.(0);
    this.publish();
  }

  advance(seconds: number): void {
    const title = this.reader?.track.titleAt?.(seconds);
    if (title === this.liveTitle) return;
    this.liveTitle = title;
    this.publish();
  }

  publish(): void {
    const { reader, serial, liveTitle } = this;
    if (!reader) return;
    const { id, path, title, artist, album, start, duration } = describeItem(reader.cursor.item);
    const { format, decoder, codec, bits, isLive = false } = reader.track;
    const track: Track = {
      ...{ serial, id, path, title, artist, album, start, format, decoder, codec, bits, isLive },
      duration: isLive ? undefined : (reader.duration ?? duration),
      // What the list calls a broadcast is the station's name.
      ...(liveTitle && liveTitle !== title && { title: liveTitle, album: album ?? title }),
    };
    if (JSON.stringify(track) !== JSON.stringify(this.track$.value)) this.track$.next(track);
  }

  clear(): void {
    this.reader = undefined;
    if (this.track$.value) this.track$.next(undefined);
  }
}
