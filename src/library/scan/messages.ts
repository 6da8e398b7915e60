export interface ScanRequest {
  folders: string[];
  /** The user has named no folder. */
  isDefault: boolean;
  isFull: boolean;
}

/** In files. */
export interface Progress {
  found: number;
  /** How many are new or changed; unknown while the folders are being walked. */
  toRead?: number;
  read: number;
}

export type ScanNews =
  | { kind: 'progress'; progress: Progress }
  | { kind: 'problem'; text: string }
  /** All of it so far, as the cache holds it. */
  | { kind: 'collection'; packed: Uint8Array }
  | { kind: 'end'; fault?: string };
