import { basename, dirname, join, normalize, sep } from 'node:path';
import { type FolderEntry, folderEntries, stat } from '../system/file-system.js';
import type { TimeSlicer } from '../system/time-slicer.js';
import { indexLegacyNames } from './legacy-names.js';

export type Kind = 'file' | 'folder';

interface Found {
  path: string;
  kind: Kind;
}

export interface Listing {
  path: string;
  /** The kind of each name. It is undefined for a symbolic link, which has to be followed. */
  kinds: Map<string, Kind | undefined>;
  /** Why the folder could not be listed. Its files may still be readable. */
  error?: unknown;
  byFoldedName?: Map<string, string[]>;
  byLegacyReading?: Map<string, string | undefined>;
}

const folded = (name: string): string => name.normalize('NFC').toUpperCase().toLowerCase();

function kindOf(entry: Omit<FolderEntry, 'name'>): Kind | undefined {
  if (entry.isDirectory()) return 'folder';
  return entry.isFile() ? 'file' : undefined;
}

export const kindAt = (path: string): Promise<Kind | undefined> =>
  stat(path).then(kindOf, () => undefined);

/** Finds files by names that may differ in case, Unicode form or encoding. Each folder is read once. */
export class Disk {
  private readonly listings = new Map<string, Listing | undefined>();
  private readonly slicer: TimeSlicer;

  constructor(slicer: TimeSlicer) {
    this.slicer = slicer;
  }

  /** `path` is absolute and normalised. */
  async find(path: string): Promise<Found | undefined> {
    const [parent, wanted] = [dirname(path), basename(path)];
    if (parent === path) return { path, kind: 'folder' };
    const listing = this.listings.get(parent) ?? (await this.list(parent));
    if (!listing) return undefined;
    const name =
      listing.error || listing.kinds.has(wanted)
        ? wanted
        : await this.findSimilarName(listing, wanted);
    if (name === undefined) return undefined;
    const actual = listing.path === parent && name === wanted ? path : join(listing.path, name);
    const kind = listing.kinds.get(name) ?? (await kindAt(actual));
    return kind && { path: actual, kind };
  }

  /** The fast path for most entries: an exact name in a folder that has already been read. */
  known(path: string): Found | undefined {
    const slash = path.lastIndexOf('/');
    const folder = path.slice(0, slash);
    const listing = this.listings.get(folder);
    const kind = listing?.path === folder ? listing.kinds.get(path.slice(slash + 1)) : undefined;
    return kind && { path: sep === '/' ? path : normalize(path), kind };
  }

  async list(folder: string): Promise<Listing | undefined> {
    if (this.listings.has(folder)) return this.listings.get(folder);
    // No system allows a longer path, and each component would cost a lookup.
    if (folder.length > 4096) return undefined;
    const found = await this.find(folder);
    let listing: Listing | undefined;
    if (found?.kind === 'folder') {
      listing = this.listings.get(found.path) ?? (await this.read(found.path));
      this.listings.set(found.path, listing);
    }
    this.listings.set(folder, listing);
    return listing;
  }

  private async read(path: string): Promise<Listing> {
    const listing: Listing = { path, kinds: new Map() };
    try {
      for await (const entry of folderEntries(path)) {
        listing.kinds.set(entry.name, kindOf(entry));
      }
    } catch (error) {
      listing.error = error;
    }
    return listing;
  }

  private async findSimilarName(listing: Listing, wanted: string): Promise<string | undefined> {
    if (!listing.byFoldedName) {
      const names = new Map<string, string[]>();
      await this.slicer.each(listing.kinds.keys(), (name) => {
        const key = folded(name);
        names.set(key, [...(names.get(key) ?? []), name]);
      });
      listing.byFoldedName = names;
    }
    const alike = listing.byFoldedName.get(folded(wanted));
    if (alike)
      return alike.find((name) => name.normalize() === wanted.normalize()) ?? alike.sort()[0];
    listing.byLegacyReading ??= await indexLegacyNames(listing.kinds.keys(), this.slicer);
    return listing.byLegacyReading.get(wanted);
  }
}
