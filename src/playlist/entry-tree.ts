import type { Entry } from '../tags/entry.js';

/** Takes entries in order, and hears where each nested list or folder begins and ends. */
export interface Sink {
  add(entry: Entry): void;
  enter?(path: string): void;
  leave?(): void;
}

/** A song, or a list of more branches. It spans the entries from `first` up to `end`. */
export interface Branch {
  path: string;
  first: number;
  end: number;
  children?: Branch[];
}

/** Keeps entries together with how they were nested. */
export class Tree implements Sink {
  readonly entries: Entry[] = [];
  private readonly top: Branch[] = [];
  private readonly open: Branch[] = [];

  get root(): Branch | undefined {
    return this.top[0];
  }

  add(entry: Entry): void {
    const end = this.entries.push(entry);
    this.siblings.push({ path: entry.path, first: end - 1, end });
  }

  enter(path: string): void {
    const branch = { path, first: this.entries.length, end: 0, children: [] };
    this.siblings.push(branch);
    this.open.push(branch);
  }

  leave(): void {
    const branch = this.open.pop();
    if (branch) branch.end = this.entries.length;
  }

  private get siblings(): Branch[] {
    return this.open.at(-1)?.children ?? this.top;
  }
}
