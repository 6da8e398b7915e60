import { resolve } from 'node:path';
import { causeOf } from '../system/errors.js';
import { stat } from '../system/file-system.js';
import { type Entry, isUrl } from '../tags/entry.js';
import { refuseIfTooLarge } from './count-entries.js';
import { applyEdits } from './edits.js';
import { type EntryCollector, EntryTree } from './entry-tree.js';
import { type WalkContext, walkFolder } from './folder.js';
import { type Details, type FolderOptions, type Item, quoted } from './formats/item.js';
import { formatByName, formatByUrl } from './kinds.js';
import { checkCount, LimitError, MAX_DEPTH, MAX_FETCHES, MAX_REPEATS } from './limits.js';
import { isFileUrl, isHttpUrl, pathOfFileUrl, type Target } from './locate.js';
import { contentsOf, mayHoldSheet } from './named-file.js';
import { FetchError, type Fetched, type List } from './playlist-cache.js';

export const MAX_EARLY_ENTRIES = 100;
const WHOLE_FOLDER: FolderOptions = { isRecursive: true };

function entryOf(path: string, details: Details | undefined, isMissing = false): Entry {
  const entry: Entry = { path };
  for (const key in details) {
    const value = details[key as keyof Details];
    if (value !== undefined) (entry as unknown as Record<string, unknown>)[key] = value;
  }
  if (entry.end !== undefined) entry.duration ??= Math.max(0, entry.end - (entry.start ?? 0));
  if (isMissing) entry.missing = true;
  return entry;
}

/** Turns one input into entries, within the limits. */
export class Expansion {
  private readonly context: WalkContext;
  /** The real paths of the lists being expanded, outermost first. */
  private readonly ancestors: string[] = [];
  private readonly seen = new Set<string>();
  private entries = 0;
  private repeats = 0;
  private fetches = 0;

  constructor(context: WalkContext) {
    this.context = context;
  }

  async addInput(input: string, collector: EntryCollector): Promise<void> {
    if (isUrl(input) && !isFileUrl(input)) return this.addUrl(input, undefined, collector);
    const path = resolve(isFileUrl(input) ? pathOfFileUrl(input) : input);
    const stats = input === '' ? undefined : await stat(path).catch(() => undefined);
    if (!stats) return this.add(collector, entryOf(input && path, undefined, true));
    if (stats.isDirectory()) {
      await this.addFolder(path, WHOLE_FOLDER, collector);
      if (this.entries === 0) this.context.onProblem(path, 'the folder has no audio files');
    } else if (formatByName(path)) await this.addNamedList(path, collector);
    else if (stats.isFile()) await this.addFile(path, collector, true);
    else this.add(collector, { path });
  }

  async addFetched(fetched: Fetched, collector: EntryCollector): Promise<void> {
    await this.addList(await this.context.playlists.readFetched(fetched), collector);
  }

  private add(collector: EntryCollector, entry: Entry): void {
    checkCount(++this.entries);
    collector.add(entry);
  }

  /** The first songs of a long list are added early, so they can play while the rest is parsed. */
  private async addNamedList(path: string, collector: EntryCollector): Promise<void> {
    const { playlists } = this.context;
    let skip = 0;
    const list = await playlists.open(path, async (partial) => {
      for (const item of partial.items) {
        const target = item.edits ? undefined : await playlists.locate(partial, item);
        if (!target || target.kind === 'folder') return;
        if (formatByName(target.path) || formatByUrl(target.path)) return;
        this.add(collector, entryOf(target.path, item.details, target.kind === 'missing'));
        if (++skip === MAX_EARLY_ENTRIES) return;
      }
    });
    await this.addList(list, collector, { skip });
  }

  private async addFile(
    path: string,
    collector: EntryCollector,
    mayBeList: boolean,
  ): Promise<void> {
    const { isList, tracks = [{}] } = await contentsOf(path, this.context);
    if (isList && mayBeList) return this.addNamedList(path, collector);
    await this.context.slicer.each(tracks, (track) => this.add(collector, entryOf(path, track)));
  }

  private async addFolder(
    path: string,
    options: FolderOptions,
    collector: EntryCollector,
  ): Promise<void> {
    this.countVisit(path);
    await nested(collector, path, () =>
      walkFolder(path, options, this.context, async (find) => {
        if ('sheet' in find) await this.addList(find.sheet, collector);
        else if (find.isMissing || !mayHoldSheet(find.file)) {
          this.add(collector, entryOf(find.file, undefined, find.isMissing));
        } else await this.addFile(find.file, collector, false);
      }),
    );
  }

  private async addUrl(
    url: string,
    details: Details | undefined,
    collector: EntryCollector,
  ): Promise<void> {
    const fetching = isHttpUrl(url) ? this.context.playlists.fetch(url) : undefined;
    // An unreachable URL may be a station, so it stays: the player retries it and reports any
    // error.
    const list = await (formatByUrl(url) ? fetching : fetching?.catch(keepIfUnreachable));
    if (list) await this.addList(list, collector, { stationTitle: details?.title });
    else this.add(collector, entryOf(url, details));
  }

  private countVisit(path: string): void {
    if (this.seen.has(path) && ++this.repeats > MAX_REPEATS) {
      throw new LimitError('its nested lists repeat more than the limit of 100,000 times');
    }
    this.seen.add(path);
  }

  private async addList(
    list: List,
    collector: EntryCollector,
    { stationTitle, skip = 0 }: { stationTitle?: string; skip?: number } = {},
  ): Promise<void> {
    const { playlists, slicer, onProblem } = this.context;
    this.countVisit(list.realPath);
    if (this.ancestors.includes(list.realPath)) {
      return onProblem(list.path, 'the list includes itself; skipped there');
    }
    if (this.ancestors.length === MAX_DEPTH) {
      return onProblem(list.path, `lists are nested deeper than the limit of 32; skipped`);
    }
    if (this.ancestors.length === 0) await refuseIfTooLarge(list, playlists, slicer);
    this.ancestors.push(list.realPath);
    collector.enter?.(list.path);
    try {
      for (let i = skip; i < list.items.length; i++) {
        let item = list.items[i];
        if (slicer.isDue) await slicer.rest();
        if (stationTitle && !item.details?.title) {
          item = { ...item, details: { ...item.details, title: stationTitle } };
        }
        const target = await playlists.locate(list, item);
        if (!target) {
          const name = quoted(item.location);
          onProblem(list.path, `a list from the network can name only http(s) URLs, not ${name}`);
        } else if (item.edits) await this.addEdited(list, item, target, collector);
        else await this.addTarget(list, item, target, collector);
      }
    } finally {
      collector.leave?.();
      this.ancestors.pop();
    }
  }

  private async addEdited(
    list: List,
    item: Item,
    target: Target,
    collector: EntryCollector,
  ): Promise<void> {
    const { slicer, onProblem } = this.context;
    const tree = new EntryTree();
    await this.addTarget(list, item, target, tree);
    const warn = (message: string): void => onProblem(list.path, message);
    const entries = await applyEdits(tree, item.edits ?? {}, slicer, warn);
    const addAll = (): Promise<void> => slicer.each(entries, (entry) => collector.add(entry));
    await (tree.root?.children ? nested(collector, target.path, addAll) : addAll());
  }

  private async addTarget(
    list: List,
    item: Item,
    target: Target,
    collector: EntryCollector,
  ): Promise<void> {
    const { path, kind } = target;
    const mayNest = list.format !== 'cue';
    try {
      if (mayNest && kind === 'folder') {
        await this.addFolder(path, item.folder ?? WHOLE_FOLDER, collector);
      } else if (mayNest && kind === 'file' && formatByName(path)) {
        await this.addList(await this.context.playlists.open(path), collector);
      } else if (mayNest && kind === 'url' && formatByUrl(path)) {
        if (list.isRemote && ++this.fetches > MAX_FETCHES) {
          throw new LimitError('it leads to more than the limit of 1,000 lists on the network');
        }
        await this.addUrl(path, item.details, collector);
      } else this.add(collector, entryOf(path, item.details, kind === 'missing'));
    } catch (error) {
      if (error instanceof LimitError || this.context.slicer.signal.aborted) throw error;
      this.context.onProblem(path, `${causeOf(error)}; skipped`);
    }
  }
}

async function nested(
  collector: EntryCollector,
  path: string,
  fill: () => Promise<void>,
): Promise<void> {
  collector.enter?.(path);
  await fill().finally(() => collector.leave?.());
}

function keepIfUnreachable(error: unknown): undefined {
  if (error instanceof FetchError) return undefined;
  throw error;
}
