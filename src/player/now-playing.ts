import { BehaviorSubject } from 'rxjs';
import type { TrackReader } from '../input/track-reader.js';
import { describeItem } from '../queue/item-tags.js';
import { detailsOf } from '../tags/entry-tags.js';
import type { Track } from './api.js';

/** Publishes the track being heard on `track$`, and updates it as tags and stream titles arrive. */
export class NowPlaying {
  readonly track$ = new BehaviorSubject<Track | undefined>(undefined);
  private reader: TrackReader | undefined;
  private serial = 0;
  private liveTitle: string | undefined;
  private duration: number | undefined;

  /** Switches to the track of `reader`. A seek within the same track keeps its serial number. */
  begin(reader: TrackReader, isSeek: boolean): void {
    if (!isSeek || reader.cursor.item !== this.reader?.cursor.item) this.serial++;
    this.reader = reader;
    this.liveTitle = reader.track.titleAt?.(0);
    this.publish();
  }

  /** Publishes a broadcast's title at `seconds`, or a growing file's length, if it has changed. */
  advance(seconds: number): void {
    const title = this.reader?.track.titleAt?.(seconds);
    if (title === this.liveTitle && this.reader?.duration === this.duration) return;
    this.duration = this.reader?.duration;
    this.liveTitle = title;
    this.publish();
  }

  /** Emits the current track, unless nothing about it has changed. */
  publish(): void {
    const { reader, serial, liveTitle } = this;
    if (!reader) return;
    const { id, path, title, artist, album, start, duration } = describeItem(reader.cursor.item);
    const { format, decoder, codec, bits, isLive = false } = reader.track;
    const track: Track = {
      ...{ serial, id, path, title, artist, album, start, format, decoder, codec, bits, isLive },
      ...(reader.track.isFloat && { isFloat: true }),
      ...detailsOf(reader.cursor.item.entry, reader.cursor.item.tags),
      duration: isLive ? undefined : (reader.duration ?? duration),
      // A playlist's title for a broadcast is the station's name, so it becomes the album.
      ...(liveTitle && liveTitle !== title && { title: liveTitle, album: album ?? title }),
    };
    if (JSON.stringify(track) !== JSON.stringify(this.track$.value)) this.track$.next(track);
  }

  /** Publishes that no track is being heard. */
  clear(): void {
    this.reader = undefined;
    if (this.track$.value) this.track$.next(undefined);
  }
}
