import { homedir } from 'node:os';
import { basename, dirname, resolve, sep } from 'node:path';
import { stat } from '../../system/file-system.js';
import { expandHome } from '../../system/folders.js';
import { type Canvas, type Span, spansWidth } from '../canvas.js';
import { widthOf } from '../cells.js';
import { completePath } from '../path-prompt.js';
import type { Actions, Context, View } from '../view.js';
import { Cursor, UP } from './browser/cursor.js';
import { drawItem, Preview } from './browser/preview.js';
import { enqueue, queueActions } from './library/enqueue.js';
import { libraryFolders, loadFolders, setInLibrary } from './library/folders.js';
import { drawNotice, formatCount, withTilde } from './library/format.js';
import { searchActions } from './library/search.js';

const PREVIEW_FROM_WIDTH = 70;

function startingFolder(): string {
  try {
    return process.cwd();
  } catch {
    return homedir();
  }
}

/** Formats a path for the header, dropping leading folders until it fits. */
function pathSpans(path: string, width: number): Span[] {
  const parts = withTilde(path).split(sep);
  const name = parts.pop() || sep;
  let above = name === sep ? '' : parts.map((part) => part + sep).join('');
  while (parts.shift() !== undefined && widthOf(above + name) > width)
    above = ['…', ...parts, ''].join(sep);
  return [
    [above, 'muted'],
    [name, 'heading'],
  ];
}

export function browserView(context: Context): View {
  const cursor = new Cursor(startingFolder());
  const preview = new Preview(() => context.redraw());

  const reread = (): Promise<void> => cursor.open(cursor.listing.path);
  function enter(): Promise<void> | undefined {
    const { item } = cursor;
    if (item === UP) return cursor.up();
    return item?.kind === 'folder' ? cursor.open(cursor.pathOf(item)) : undefined;
  }
  const open = (): Promise<void> => enter() ?? enqueue(context, 'queue.play', cursor.pick(true));

  async function goToTyped(): Promise<void> {
    const text = withTilde(cursor.listing.path).replace(/\/?$/, '/');
    const typed = await context.prompt({ label: 'Go to: ', text, complete: completePath });
    if (!typed) return;
    const path = resolve(cursor.listing.path, expandHome(typed));
    const isFile = (await stat(path).catch(() => undefined))?.isFile();
    await (isFile ? cursor.open(dirname(path), basename(path)) : cursor.open(path));
  }

  async function goToMusic(): Promise<void> {
    const all = await loadFolders(context);
    if (all.length === 0) throw new Error('the library has no folders');
    await cursor.open(all[(all.indexOf(cursor.listing.path) + 1) % all.length]);
  }

  async function toggleInLibrary(): Promise<void> {
    const { item, listing } = cursor;
    const folder = item?.kind === 'folder' && item !== UP ? cursor.pathOf(item) : listing.path;
    await setInLibrary(context, folder, !(await loadFolders(context)).includes(folder));
  }

  const actions: Actions = {
    open: { keys: ['enter'], summary: 'open a folder, or play now', hint: 'open', run: open },
    enter: { keys: ['l'], summary: 'open a folder', run: enter },
    parent: {
      keys: ['h', 'backspace'],
      summary: 'go up a folder',
      hint: 'up',
      run: () => cursor.up(),
    },
    ...queueActions(context, cursor),
    ...searchActions(context, cursor),
    'go-to': { keys: ['c'], summary: 'go to a path', run: goToTyped },
    home: { keys: ['~'], summary: 'go to your home folder', run: () => cursor.open(homedir()) },
    music: { keys: ['M'], summary: 'go to the next library folder', run: goToMusic },
    hidden: {
      keys: ['.'],
      summary: 'show or hide hidden files',
      run() {
        cursor.showsHidden = !cursor.showsHidden;
        context.say(`Hidden files are ${cursor.showsHidden ? 'shown' : 'not shown'}`);
        return reread();
      },
    },
    library: {
      keys: ['F'],
      summary: 'add the folder to the library, or remove it',
      run: toggleInLibrary,
    },
    reread: { keys: ['u'], summary: 'reload the folder', run: reread },
    ...cursor.results.actions,
  };

  function drawHeader(line: Canvas): void {
    const { listing, query, rows, pending } = cursor;
    const count = formatCount(query ? rows.length : listing.items.length, 'item');
    const right: Span[] = [pending ? ['Reading…', 'accent'] : [count, 'muted']];
    if (query) right.unshift([`/${query}  `, 'marked']);
    const width = Math.max(line.width >> 1, line.width - spansWidth(right) - 4);
    line.spans(1, 0, pathSpans(listing.path, width), { width });
    line.spans(width + 3, 0, right, { width: line.width - width - 4, align: 'right' });
  }

  function drawRow(row: Canvas, index: number): void {
    const item = cursor.rows[index];
    const path = cursor.pathOf(item);
    const end = drawItem(row, item, path === context.status.track?.path);
    if (item !== UP && libraryFolders(context).includes(path))
      row.text(end + 2, 0, 'library', 'muted');
  }

  return {
    title: 'Browser',
    actions,
    draw(canvas) {
      const { item, rows, query, listing, pending } = cursor;
      const body = canvas.region(0, canvas.height > 3 ? 1 : 0);
      if (canvas.height > 3) drawHeader(canvas.region(0, 0, canvas.width, 1));
      const width = body.width < PREVIEW_FROM_WIDTH ? body.width : Math.round(body.width * 0.56);
      const list = body.region(0, 0, width);
      cursor.results.draw(list, drawRow, { view: canvas });
      if (query && rows.length === 0) drawNotice(list, [[`Nothing matches “${query}”`]]);
      else if (listing.items.length === 0 && !pending)
        drawNotice(list.region(0, 1), [['No music or folders']]);
      body.region(width, 0, 1).fill('│', 'border');
      if (item && item !== UP && width < body.width)
        preview.draw(body.region(width + 1, 0), item, cursor.pathOf(item), cursor.showsHidden);
    },
    details() {
      const { item } = cursor;
      return item?.kind === 'audio'
        ? context.call('details', { inputs: [cursor.pathOf(item)] })
        : undefined;
    },
    mouse(event) {
      if (!cursor.results.mouse(event)) return undefined;
      if (event.kind === 'right-click') return enqueue(context, 'queue.add', cursor.pick(false));
      return event.kind === 'double' ? open() : undefined;
    },
    shown() {
      context.attempt(reread);
      context.attempt(() => loadFolders(context));
    },
    hidden: () => preview.close(),
    close: () => preview.close(),
  };
}
