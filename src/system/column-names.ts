/** The columns that the config file can ask for in a list of tracks. */
export const COLUMN_NAMES = [
  'title',
  'artist',
  'albumartist',
  'album',
  'composer',
  'genre',
  'year',
  'track',
  'rating',
  'plays',
  'format',
  'file',
  'time',
] as const;

export type ColumnName = (typeof COLUMN_NAMES)[number];

export const defaultColumns = (): Record<'library' | 'queue', ColumnName[]> => ({
  library: ['title', 'artist', 'composer', 'genre', 'rating', 'time'],
  queue: ['title', 'artist', 'album', 'rating', 'time'],
});
