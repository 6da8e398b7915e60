import { setTimeout as sleep } from 'node:timers/promises';
import { TagReader } from '../../../library/scan/tag-reader.js';
import { extensionOf } from '../../../playlist/kinds.js';
import { causeOf } from '../../../system/errors.js';
import { stat } from '../../../system/file-system.js';
import { TaskQueue } from '../../../system/task-queue.js';
import type { Canvas } from '../../canvas.js';
import { drawNotice, formatLength } from '../library/format.js';
import { type Item, listFolder } from './listing.js';

/** The preview loads only after the cursor has rested this long, so scrolling reads no files. */
const DEBOUNCE_MS = 60;
const LABEL_WIDTH = 10;

type Fact = [label: string, value: string | number | undefined];

export function drawItem(row: Canvas, { name, kind }: Item, isPlaying = false): number {
  if (kind === 'folder') return row.text(2, 0, `${name}/`, 'accent');
  row.text(0, 0, isPlaying ? '▸' : kind === 'playlist' ? '≡' : '', isPlaying ? 'playing' : 'good');
  return row.text(2, 0, name, isPlaying ? 'playing' : kind === 'playlist' ? 'good' : 'text');
}

function sizeOf(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The pane that shows what is in the folder or file under the cursor. */
export class Preview {
  private readonly onLoaded: () => void;
  private readonly tags = new TagReader();
  private readonly tagReads = new TaskQueue();
  private subject?: { item: Item; abort: AbortController };
  private content: { items?: Item[]; facts?: Fact[]; problem?: string } = {};

  constructor(onLoaded: () => void) {
    this.onLoaded = onLoaded;
  }

  draw(canvas: Canvas, item: Item, path: string, showsHidden: boolean): void {
    if (item !== this.subject?.item) void this.load(item, path, showsHidden);
    const { items, facts = [], problem } = this.content;
    if (problem || items?.length === 0) drawNotice(canvas, [[problem ?? 'No music or folders']]);
    for (const [y, inner] of items?.slice(0, canvas.height).entries() ?? [])
      drawItem(canvas.region(0, y, canvas.width, 1), inner);
    for (const [y, [label, value]] of facts.entries()) {
      canvas.text(1, y, label, 'muted');
      canvas.text(LABEL_WIDTH, y, String(value), label === 'Title' ? 'title' : 'text');
    }
  }

  close(): void {
    this.subject?.abort.abort();
    this.subject = undefined;
    void this.tagReads.run(() => this.tags.close());
  }

  private async load(item: Item, path: string, showsHidden: boolean): Promise<void> {
    this.subject?.abort.abort();
    this.subject = { item, abort: new AbortController() };
    this.content = {};
    const { signal } = this.subject.abort;
    const content = await sleep(DEBOUNCE_MS, undefined, { signal })
      .then(async () =>
        item.kind === 'folder'
          ? { items: (await listFolder(path, showsHidden, signal)).items }
          : { facts: await this.factsOf(item, path, signal) },
      )
      .catch((error) => ({ problem: causeOf(error.cause ?? error) }));
    if (signal.aborted) return;
    this.content = content;
    this.onLoaded();
  }

  private async factsOf({ kind }: Item, path: string, signal: AbortSignal): Promise<Fact[]> {
    const { size } = await stat(path);
    const read = this.tagReads.run(() =>
      kind === 'audio' && !signal.aborted ? this.tags.read(path) : undefined,
    );
    const tags = (await read) ?? {};
    const facts: Fact[] = [
      ['Title', tags.title],
      ['Artist', tags.artist],
      ['Album', tags.album],
      ['Track', tags.side ? `${tags.side}${tags.track ?? ''}` : tags.track],
      ['Year', tags.year],
      ['Genre', tags.genre],
      ['Length', formatLength(tags.duration)],
      ['Type', extensionOf(path).toUpperCase() + (kind === 'playlist' ? ' playlist' : '')],
      ['Size', sizeOf(size)],
    ];
    return facts.filter(([, value]) => value);
  }
}
