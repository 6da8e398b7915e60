import type { Track } from '../../player/index.js';
import { version } from '../../system/installation.js';
import type { Tags } from '../../tags/tags.js';
import type { TrackMetadata } from './listenbrainz.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** The server refuses a whole listen that has a malformed id. */
const checkedId = (id?: string): string | undefined => (id && UUID.test(id) ? id : undefined);

/** Describes a track for the server, which takes only one that has an artist and a title. */
export function metadataOf(track: Track & Tags): TrackMetadata | undefined {
  const { artist, title, album, duration } = track;
  if (!artist || !title) return undefined;
  const artistId = checkedId(track.artistId);
  return {
    artist_name: artist,
    track_name: title,
    release_name: album,
    additional_info: {
      media_player: 'chainplay',
      submission_client: 'chainplay',
      submission_client_version: version(),
      duration_ms: duration ? Math.ceil(1000 * duration) : undefined,
      tracknumber: track.track,
      recording_mbid: checkedId(track.recordingId),
      release_mbid: checkedId(track.releaseId),
      artist_mbids: artistId && [artistId],
    },
  };
}
