/**
 * The names that each field has in Vorbis comments, APE, ID3v2.3 and 2.4, ID3v2.2, MP4, ASF, RIFF
 * and Matroska, in capitals and without spaces or underscores. They follow MusicBrainz Picard.
 */
const NAMES = {
  title: 'TITLE TIT2 TT2 ©NAM INAM',
  artist: 'ARTIST TPE1 TP1 ©ART AUTHOR IART',
  artists: 'ARTISTS WM/ARTISTS',
  album: 'ALBUM TALB TAL ©ALB WM/ALBUMTITLE IPRD',
  albumArtist: 'ALBUMARTIST TPE2 TP2 AART WM/ALBUMARTIST',
  disc: 'DISCNUMBER DISC TPOS TPA DISK WM/PARTOFSET',
  track: 'TRACKNUMBER TRACK TRCK TRK TRKN WM/TRACKNUMBER ITRK IPRT PARTNUMBER',
  date: 'DATE YEAR TDRC TYER TYE ©DAY WM/YEAR ICRD DATERECORDED',
  releaseDate: 'RELEASEDATE TDRL DATERELEASED',
  originalDate: `ORIGINALDATE ORIGINALYEAR ORIGYEAR ORIGINALRELEASEDATE TDOR TORY TOR XDOR
    WM/ORIGINALRELEASETIME WM/ORIGINALRELEASEYEAR`,
  genre: 'GENRE TCON TCO ©GEN GNRE WM/GENRE IGNR',
  composer: 'COMPOSER TCOM TCM ©WRT WM/COMPOSER',
  work: 'WORK ©WRK WM/WORK',
  // iTunes keeps the work in this frame, which other programs use for any grouping.
  grouping: 'TIT1 TT1',
  movement: 'MOVEMENTNAME MVNM ©MVN',
  movementNumber: 'MOVEMENT MOVEMENTNUMBER MVIN ©MVI',
  titleSort: 'TITLESORT TSOT TST XSOT SONM WM/TITLESORTORDER',
  artistSort: 'ARTISTSORT TSOP TSP XSOP SOAR WM/ARTISTSORTORDER',
  albumSort: 'ALBUMSORT TSOA TSA XSOA SOAL WM/ALBUMSORTORDER',
  albumArtistSort: 'ALBUMARTISTSORT TSO2 TS2 SOAA WM/ALBUMARTISTSORTORDER',
  composerSort: 'COMPOSERSORT TSOC TSC SOCO WM/COMPOSERSORTORDER',
  compilation: 'COMPILATION ITUNESCOMPILATION TCMP TCP CPIL WM/ISCOMPILATION',
  recordingId: 'MUSICBRAINZTRACKID MUSICBRAINZ/TRACKID UFID:HTTP://MUSICBRAINZ.ORG',
  releaseId: 'MUSICBRAINZALBUMID MUSICBRAINZ/ALBUMID',
  artistId: 'MUSICBRAINZARTISTID MUSICBRAINZ/ARTISTID',
  albumArtistId: 'MUSICBRAINZALBUMARTISTID MUSICBRAINZ/ALBUMARTISTID',
  bpm: 'BPM TBPM TBP TMPO WM/BEATSPERMINUTE',
  cueSheet: 'CUESHEET',
  encoder: 'ENCODER',
};

export type Field = keyof typeof NAMES | 'gain' | 'chapter';

const FIELDS = new Map(
  Object.entries(NAMES).flatMap(([field, names]) =>
    names.split(/\s+/).map((name) => [name, field as Field]),
  ),
);
const MAX_REMEMBERED = 2000;
const remembered = new Map<string, Field | null>();

function lookUp(id: string): Field | null {
  const name = id
    .toUpperCase()
    .replace(/^(TXXX|----:[^:]*):/, '')
    .replace(/[\s_]/g, '');
  if (/(REPLAYGAIN|R128)(TRACK|ALBUM)(GAIN|PEAK)$/.test(name)) return 'gain';
  return /^CHAPTER\d+(NAME)?$/.test(name) ? 'chapter' : (FIELDS.get(name) ?? null);
}

/** Returns the field that a raw tag's id stands for, or null. A scan asks about few ids, often. */
export function fieldOf(id: string): Field | null {
  let field = remembered.get(id);
  if (field === undefined) {
    field = lookUp(id);
    if (remembered.size < MAX_REMEMBERED && id.length < 100) remembered.set(id, field);
  }
  return field;
}
