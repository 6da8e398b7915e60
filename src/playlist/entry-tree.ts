import type { Entry } from '../tags/entry.js';

/** Receives entries in order, and is told where each nested list or folder begins and ends. */
export interface EntryCollector {
  add(entry: Entry): void;
  enter?(path: string): void;
  leave?(): void;
}

/** A song, or a nested list or folder. It covers the entries from `first` up to `end`. */
export interface EntryNode {
  path: string;
  first: number;
  end: number;
  children?: EntryNode[];
}

/** Collects entries along with their nesting, which PM123's positions refer to. */
export class EntryTree implements EntryCollector {
  readonly entries: Entry[] = [];
  private readonly top: EntryNode[] = [];
  private readonly open: EntryNode[] = [];

  get root(): EntryNode | undefined {
    return this.top[0];
  }

  add(entry: Entry): void {
    const end = this.entries.push(entry);
    this.siblings.push({ path: entry.path, first: end - 1, end });
  }

  enter(path: string): void {
    const node = { path, first: this.entries.length, end: 0, children: [] };
    this.siblings.push(node);
    this.open.push(node);
  }

  leave(): void {
    const node = this.open.pop();
    if (node) node.end = this.entries.length;
  }

  private get siblings(): EntryNode[] {
    return this.open.at(-1)?.children ?? this.top;
  }
}
