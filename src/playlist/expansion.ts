import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { causeOf } from '../system/errors.js';
import { type Entry, isUrl } from '../tags/entry.js';
import { refuseIfTooLarge } from './count-entries.js';
import { applyEdits } from './edits.js';
import { type WalkContext, walkFolder } from './folder.js';
import { type Details, type FolderOptions, type Item, quoted } from './formats/item.js';
import { extensionOf, formatByName, formatByUrl } from './kinds.js';
import { checkCount, LimitError, MOST_DEPTH, MOST_FETCHES, MOST_REPEATS } from './limits.js';
import { isFileUrl, isHttpUrl, spellings, type Target } from './locate.js';
import { contentsOf } from './named-file.js';
import { FetchError, type Fetched, type List } from './playlist-cache.js';
import { type Sink, Tree } from './sink.js';

export const MOST_OPENING_ENTRIES = 100;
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
  /** The lists that lead to where the work is, by their real paths. */
  private readonly trail: string[] = [];
  private readonly seen = new Set<string>();
  private entries = 0;
  private repeats = 0;
  private fetches = 0;

  constructor(context: WalkContext) {
    this.context = context;
  }

  async addInput(input: string, sink: Sink): Promise<void> {
    if (isUrl(input) && !isFileUrl(input)) return this.addUrl(input, undefined, sink);
    const path = resolve(isFileUrl(input) ? spellings(input, true).named : input);
    const stats = input === '' ? undefined : await stat(path).catch(() => undefined);
    if (!stats) return this.add(sink, entryOf(input && path, undefined, true));
    if (stats.isDirectory()) {
      await this.addFolder(path, WHOLE_FOLDER, sink);
      if (this.entries === 0) this.context.onProblem(path, 'the folder has no audio files');
    } else if (formatByName(path)) await this.addNamedList(path, sink);
    else if (stats.isFile()) await this.addFile(path, sink, true);
    else this.add(sink, { path });
  }

  async addFetched(fetched: Fetched, sink: Sink): Promise<void> {
    await this.addList(await this.context.playlists.readFetched(fetched), sink);
  }

  private add(sink: Sink, entry: Entry): void {
    checkCount(++this.entries);
    sink.add(entry);
  }

  /** The songs that open a long list can play while the rest of it is parsed. */
  private async addNamedList(path: string, sink: Sink): Promise<void> {
    const { playlists } = this.context;
    let skip = 0;
    const list = await playlists.open(path, async (opening) => {
      for (const item of opening.items) {
        const target = item.edits ? undefined : await playlists.locate(opening, item);
        if (!target || target.kind === 'folder') return;
        if (formatByName(target.path) || formatByUrl(target.path)) return;
        this.add(sink, entryOf(target.path, item.details, target.kind === 'missing'));
        if (++skip === MOST_OPENING_ENTRIES) return;
      }
    });
    await this.addList(list, sink, { skip });
  }

  private async addFile(path: string, sink: Sink, mayBeList: boolean): Promise<void> {
    const { isList, tracks = [{}] } = await contentsOf(path, this.context);
    if (isList && mayBeList) return this.addNamedList(path, sink);
    await this.context.slicer.each(tracks, (track) => this.add(sink, entryOf(path, track)));
  }

  private async addFolder(path: string, options: FolderOptions, sink: Sink): Promise<void> {
    this.countVisit(path);
    await nested(sink, path, () =>
      walkFolder(path, options, this.context, async (find) => {
        if ('sheet' in find) await this.addList(find.sheet, sink);
        else if (find.isMissing || extensionOf(find.file) !== 'flac') {
          this.add(sink, entryOf(find.file, undefined, find.isMissing));
        } else await this.addFile(find.file, sink, false);
      }),
    );
  }

  private async addUrl(url: string, details: Details | undefined, sink: Sink): Promise<void> {
    const fetching = isHttpUrl(url) ? this.context.playlists.fetch(url) : undefined;
    // What may be a station stays in the list: the player tries it again, and says what is wrong.
    const list = await (formatByUrl(url) ? fetching : fetching?.catch(keepIfUnreachable));
    if (list) await this.addList(list, sink, { stationTitle: details?.title });
    else this.add(sink, entryOf(url, details));
  }

  private countVisit(path: string): void {
    if (this.seen.has(path) && ++this.repeats > MOST_REPEATS) {
      throw new LimitError('its nested lists repeat more than the limit of 100,000 times');
    }
    this.seen.add(path);
  }

  private async addList(
    list: List,
    sink: Sink,
    { stationTitle, skip = 0 }: { stationTitle?: string; skip?: number } = {},
  ): Promise<void> {
    const { playlists, slicer, onProblem } = this.context;
    this.countVisit(list.realPath);
    if (this.trail.includes(list.realPath)) {
      return onProblem(list.path, 'the list includes itself; skipped there');
    }
    if (this.trail.length === MOST_DEPTH) {
      return onProblem(list.path, `lists are nested deeper than the limit of 32; skipped`);
    }
    if (this.trail.length === 0) await refuseIfTooLarge(list, playlists, slicer);
    this.trail.push(list.realPath);
    sink.enter?.(list.path);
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
        } else if (item.edits) await this.addEdited(list, item, target, sink);
        else await this.addTarget(list, item, target, sink);
      }
    } finally {
      sink.leave?.();
      this.trail.pop();
    }
  }

  private async addEdited(list: List, item: Item, target: Target, sink: Sink): Promise<void> {
    const { slicer, onProblem } = this.context;
    const tree = new Tree();
    await this.addTarget(list, item, target, tree);
    const warn = (message: string): void => onProblem(list.path, message);
    const entries = await applyEdits(tree, item.edits ?? {}, slicer, warn);
    const addAll = (): Promise<void> => slicer.each(entries, (entry) => sink.add(entry));
    await (tree.root?.children ? nested(sink, target.path, addAll) : addAll());
  }

  private async addTarget(list: List, item: Item, target: Target, sink: Sink): Promise<void> {
    const { path, kind } = target;
    const mayNest = list.format !== 'cue';
    try {
      if (mayNest && kind === 'folder') {
        await this.addFolder(path, item.folder ?? WHOLE_FOLDER, sink);
      } else if (mayNest && kind === 'file' && formatByName(path)) {
        await this.addList(await this.context.playlists.open(path), sink);
      } else if (mayNest && kind === 'url' && formatByUrl(path)) {
        if (list.isRemote && ++this.fetches > MOST_FETCHES) {
          throw new LimitError('it leads to more than the limit of 1,000 lists on the network');
        }
        await this.addUrl(path, item.details, sink);
      } else this.add(sink, entryOf(path, item.details, kind === 'missing'));
    } catch (error) {
      if (error instanceof LimitError || this.context.slicer.signal.aborted) throw error;
      this.context.onProblem(path, `${causeOf(error)}; skipped`);
    }
  }
}

async function nested(sink: Sink, path: string, fill: () => Promise<void>): Promise<void> {
  sink.enter?.(path);
  await fill().finally(() => sink.leave?.());
}

function keepIfUnreachable(error: unknown): undefined {
  if (error instanceof FetchError) return undefined;
  throw error;
}
