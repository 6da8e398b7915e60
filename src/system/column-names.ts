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

type Columns = Record<'library' | 'queue', ColumnName[]>;

export const defaultColumns = (): Columns => ({
  library: ['title', 'artist', 'composer', 'genre', 'rating', 'time'],
  queue: ['title', 'artist', 'album', 'rating', 'time'],
});

/** Applies a line of `[columns]`, which is a list of names or one text. Returns what is wrong. */
export function setColumns(columns: Columns, view: string, value: unknown): string | undefined {
  if (view !== 'library' && view !== 'queue')
    return `[columns] has library and queue, not "${view}"`;
  const names: string[] =
    [value]
      .flat()
      .join()
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  const unknown = names.find((name) => !COLUMN_NAMES.includes(name as ColumnName));
  if (unknown) return `there is no column "${unknown}"; there are ${COLUMN_NAMES.join(', ')}`;
  if (!names.includes('title') && !names.includes('file')) return `${view} needs title or file`;
  columns[view] = [...new Set(names)] as ColumnName[];
  return undefined;
}
