export interface ScanRequest {
  folders: string[];
  /** True when the user has named no folder, so `folders` holds the default one. */
  isDefault: boolean;
  /** Read every file again, and drop the tracks that are offline. */
  isFull: boolean;
  /** The collection as it was last scanned, in the format of the cache file. */
  packed?: Uint8Array;
}

/** The progress of a scan, counted in files. */
export interface Progress {
  found: number;
  /** The number of new or changed files. Undefined while the folders are being walked. */
  toRead?: number;
  read: number;
}

export type ScanEvent =
  | { kind: 'progress'; progress: Progress }
  | { kind: 'problem'; text: string }
  /** The whole collection so far, in the format of the cache file. */
  | { kind: 'collection'; packed: Uint8Array };
