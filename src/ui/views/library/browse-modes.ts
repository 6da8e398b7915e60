import type { Grouping } from '../../../library/groups.js';

/** A way to browse the library. */
export interface BrowseMode {
  /** Undefined for album artists, which is the library's own order. */
  by?: Grouping;
  label: string;
  /** The first line of the left pane. */
  all: string;
  /** What the left pane lists, if the header is to count it. */
  noun?: string;
  /** Shown when the library has music, and this mode lists none of it. */
  empty?: string;
}

export const BROWSE_MODES: readonly BrowseMode[] = [
  { label: 'Album artist', all: 'All artists', noun: 'artist' },
  { by: 'composer', label: 'Composer', all: 'All composers' },
  { by: 'genre', label: 'Genre', all: 'All genres' },
  { by: 'year', label: 'Year', all: 'All years' },
  { by: 'added', label: 'Recently added', all: 'Newest first' },
  { by: 'plays', label: 'Most played', all: 'Most played', empty: 'Nothing has been played yet' },
  { by: 'rating', label: 'Rating', all: 'All rated', empty: 'Nothing has been rated yet' },
];
