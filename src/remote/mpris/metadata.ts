import { parse } from 'node:path';
import type { Variant } from '@jellybrick/dbus-next';
import type { Engine } from '../../player/engine.js';
import { describeItem, type QueueEntry } from '../../queue/item-tags.js';
import { fileUrlOf } from '../../system/file-names.js';
import { printable } from '../../system/printable.js';
import { isUrl } from '../../tags/entry.js';
import { dbus } from './bus.js';

const NO_TRACK = '/org/mpris/MediaPlayer2/TrackList/NoTrack';
/** Tags are cut to this length, because a bus disconnects a client whose message is too long. */
const MAX_CHARACTERS = 1000;
/** Keeps any duration that a playlist claims within 64 bits of microseconds. */
const MAX_SECONDS = 1e9;

type Shown = Pick<QueueEntry, 'id' | 'path' | 'title' | 'artist' | 'album' | 'duration'>;

/** Returns the track being heard or, while stopped, the one that `play` would start. */
export function shownTrack({ track$, order }: Engine): Shown | undefined {
  return track$.value ?? (order.current && describeItem(order.current.item));
}

/** Returns the D-Bus object path that identifies a track to MPRIS clients. */
export const trackIdOf = (track?: Shown): string =>
  track ? `/org/chainplay/track/${track.id}` : NO_TRACK;

/** Converts seconds to MPRIS's unit of time. */
export const microseconds = (seconds: number): bigint =>
  BigInt(Math.round(1e6 * Math.min(MAX_SECONDS, Math.max(0, seconds) || 0)));

/** D-Bus text cannot hold a NUL. A lone surrogate becomes U+FFFD as it is encoded. */
const text = (value: string): string => printable(value.slice(0, MAX_CHARACTERS));

/** Builds the MPRIS `Metadata` property. `cover` is the path of an image file. */
export function metadataOf(track?: Shown, cover?: string): Record<string, Variant> {
  const fields: Record<string, Variant> = {};
  const put = (key: string, signature: string, value: unknown): void => {
    if (value) fields[key] = new dbus.Variant(signature, value);
  };
  put('mpris:trackid', 'o', trackIdOf(track));
  if (!track) return fields;
  const { path, title, artist, album, duration } = track;
  put('mpris:length', 'x', duration && microseconds(duration));
  put('mpris:artUrl', 's', cover && fileUrlOf(cover));
  put('xesam:url', 's', isUrl(path) ? printable(path) : fileUrlOf(path));
  put('xesam:title', 's', text(title || (isUrl(path) ? path : parse(path).name)));
  put('xesam:artist', 'as', artist && [text(artist)]);
  put('xesam:album', 's', album && text(album));
  return fields;
}
