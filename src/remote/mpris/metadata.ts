import { parse } from 'node:path';
import type { Variant } from '@jellybrick/dbus-next';
import type { Engine } from '../../player/engine.js';
import { describeItem, type QueueEntry } from '../../queue/item-tags.js';
import { fileUrlOf } from '../../system/file-names.js';
import { printable } from '../../system/printable.js';
import { isUrl } from '../../tags/entry.js';
import { detailsOf, type TrackDetails } from '../../tags/entry-tags.js';
import type { Tags } from '../../tags/tags.js';
import { dbus } from './bus.js';

const NO_TRACK = '/org/mpris/MediaPlayer2/TrackList/NoTrack';
/** Tags are cut to this length, because a bus disconnects a client whose message is too long. */
const MAX_CHARACTERS = 1000;
/** Keeps any duration that a playlist claims within 64 bits of microseconds. */
const MAX_SECONDS = 1e9;
const MAX_NAMES = 50;

type Shown = Pick<QueueEntry, 'id' | 'path' | 'title' | 'artist' | 'album' | 'duration'> &
  TrackDetails & { tags?: Tags };

/** Returns the track being heard or, while stopped, the one that `play` would start. */
export function shownTrack({ track$, order }: Engine): Shown | undefined {
  const item = order.current?.item;
  const track =
    track$.value ?? (item && { ...describeItem(item), ...detailsOf(item.entry, item.tags) });
  return track && { ...track, tags: track.id === item?.id ? item.tags : undefined };
}

/** Returns the D-Bus object path that identifies a track to MPRIS clients. */
export const trackIdOf = (track?: Shown): string =>
  track ? `/org/chainplay/track/${track.id}` : NO_TRACK;

/** Converts seconds to MPRIS's unit of time. */
export const microseconds = (seconds: number): bigint =>
  BigInt(Math.round(1e6 * Math.min(MAX_SECONDS, Math.max(0, seconds) || 0)));

/** D-Bus text cannot hold a NUL. A lone surrogate becomes U+FFFD as it is encoded. */
const text = (value: string): string => printable(value.slice(0, MAX_CHARACTERS));

function texts(values: readonly (string | undefined)[]): string[] | undefined {
  const known = values.slice(0, MAX_NAMES).flatMap((value) => (value ? [text(value)] : []));
  return known.length > 0 ? known : undefined;
}

const int32 = (value = 0): number => (Math.abs(value) < 2 ** 31 ? Math.round(value) : 0);

/** Builds the MPRIS `Metadata` property. `cover` is the path of an image file. */
export function metadataOf(track?: Shown, cover?: string): Record<string, Variant> {
  const fields: Record<string, Variant> = {};
  const put = (key: string, signature: string, value: unknown): void => {
    if (value) fields[key] = new dbus.Variant(signature, value);
  };
  put('mpris:trackid', 'o', trackIdOf(track));
  if (!track) return fields;
  const { path, title, album, duration, genre, year, tags = {} } = track;
  put('mpris:length', 'x', duration && microseconds(duration));
  put('mpris:artUrl', 's', cover && fileUrlOf(cover));
  put('xesam:url', 's', isUrl(path) ? printable(path) : fileUrlOf(path));
  put('xesam:title', 's', text(title || (isUrl(path) ? path : parse(path).name)));
  put('xesam:artist', 'as', texts(track.artists));
  put('xesam:album', 's', album && text(album));
  put('xesam:albumArtist', 'as', texts([track.albumArtist]));
  put('xesam:composer', 'as', texts([track.composer]));
  put('xesam:genre', 'as', texts((genre === tags.genre && tags.genres) || [genre]));
  put('xesam:discNumber', 'i', int32(track.disc));
  put('xesam:trackNumber', 'i', int32(track.track));
  put('xesam:audioBPM', 'i', int32(tags.bpm));
  put('xesam:contentCreated', 's', year && `${String(year).padStart(4, '0')}-01-01T00:00:00Z`);
  put('xesam:musicBrainzTrackID', 'as', texts([tags.recordingId]));
  put('xesam:musicBrainzAlbumID', 'as', texts([tags.releaseId]));
  put('xesam:musicBrainzArtistID', 'as', texts([tags.artistId]));
  return fields;
}
