import type { Subscription } from 'rxjs';
import type { Progress } from '../../library/scan/messages.js';
import type { LibraryStatus } from '../../library/service/methods.js';
import { type Canvas, type Span, spansWidth } from '../canvas.js';
import type { Actions, Context, View } from '../view.js';
import { BROWSE_MODES } from './library/browse-modes.js';
import { Cursor } from './library/cursor.js';
import { enqueue, queueActions } from './library/enqueue.js';
import { editFolders } from './library/folders.js';
import { drawNotice, formatCount, formatNumber, withTilde } from './library/format.js';
import { drawName, rowDrawer } from './library/rows.js';
import { saveSearch } from './library/save-search.js';
import { searchActions } from './library/search.js';
import { selectorOf } from './library/selector.js';

/** Below this width, only the focused pane is shown. */
const TWO_PANES_WIDTH = 50;
const BAR_CELLS = 10;

function progressSpans({ found, toRead, read }: Progress): Span[] {
  if (!toRead) return [[`Scanning… ${found ? formatCount(found, 'file') : ''}`.trim(), 'accent']];
  const cells = Math.round((BAR_CELLS * read) / toRead);
  return [
    [`Reading ${formatNumber(read)} of ${formatNumber(toRead)} `, 'accent'],
    ['━'.repeat(cells), 'accent'],
    ['─'.repeat(BAR_CELLS - cells), 'border'],
  ];
}

export function libraryView(context: Context): View {
  const cursor = new Cursor(context);
  const selector = selectorOf(cursor);
  /** Undefined until the view has been shown and the player has answered. */
  let library: LibraryStatus | undefined;
  let subscription: Subscription | undefined;
  /** The first column of the tracks' pane, as last drawn. */
  let split = 0;

  const play = (): Promise<void> => enqueue(context, 'queue.play', selector.pick(true));
  const focus = (isOnTracks: boolean): void => {
    cursor.isOnTracks = isOnTracks;
  };
  const scan = (full: boolean): void =>
    context.attempt(() => context.call('library.scan', { full }));
  async function chooseFolders(): Promise<void> {
    const { length, isDefault, folders } = library ?? (await context.call('library.status'));
    await editFolders(context, length > 0 || !isDefault ? folders : []);
  }
  async function chooseMode(): Promise<void> {
    const items = BROWSE_MODES.map((value) => ({ label: value.label, value }));
    const selected = BROWSE_MODES.indexOf(cursor.mode);
    const mode = await context.pick({ title: 'Browse by', items, selected });
    if (mode) await cursor.browse(mode);
  }
  const actions: Actions = {
    open: { keys: ['enter'], summary: 'play now, keeping the queue', hint: 'play', run: play },
    ...queueActions(context, selector),
    ...searchActions(context, {
      get query() {
        return cursor.query;
      },
      get results() {
        return cursor.focused;
      },
      search: (text) => cursor.search(text),
    }),
    'save-search': {
      keys: ['w'],
      summary: 'save the search as a playlist that fills itself',
      run: () => saveSearch(context, cursor.query),
    },
    browse: {
      keys: ['b'],
      summary: 'browse by composer, genre, year, age or plays',
      run: chooseMode,
    },
    artists: { keys: ['h'], summary: 'go to the left pane', run: () => focus(false) },
    tracks: { keys: ['l'], summary: 'go to the tracks', hint: 'tracks', run: () => focus(true) },
    'next-album': { keys: ['J'], summary: 'go to the next album', run: () => cursor.stepAlbum(1) },
    'previous-album': {
      keys: ['K'],
      summary: 'go to the previous album',
      run: () => cursor.stepAlbum(-1),
    },
    folders: { keys: ['F'], summary: 'add or remove a folder', run: chooseFolders },
    rescan: { keys: ['u'], summary: 'scan for new and changed files', run: () => scan(false) },
    'rescan-all': {
      keys: ['U'],
      summary: 'rescan every file, and forget missing ones',
      run: () => scan(true),
    },
  };

  function drawHeader(line: Canvas): void {
    const { sections, mode } = cursor;
    const [all] = sections;
    const albums = all && cursor.outlineOf(all).albumCount;
    const totals = [
      all && formatCount(all.tracks.length, 'track'),
      albums && formatCount(albums, 'album'),
      all && mode.noun && formatCount(sections.length - 1, mode.noun),
    ];
    const spans: Span[] = [[totals.filter(Boolean).join(' · '), 'muted']];
    if (mode.by) spans.unshift([`${mode.label}  `, 'accent']);
    if (cursor.query) spans.unshift([`/${cursor.query}  `, 'marked']);
    const browseHint: Span[] =
      line.width < TWO_PANES_WIDTH
        ? []
        : [
            [context.keyFor('browse'), 'accent'],
            [' browse by', 'muted'],
          ];
    const progress = library?.progress ? progressSpans(library.progress) : browseHint;
    line.spans(1, 0, spans, { width: line.width - spansWidth(progress) - 3 });
    line.spans(0, 0, progress, { width: line.width - 1, align: 'right' });
  }

  function emptyNotice(): Span[] {
    if (!library || library.revision !== cursor.collection.revision) return [];
    const folders = library.folders.map(withTilde).join(', ');
    if (library.length > 0 && !cursor.query)
      return [
        [cursor.mode.empty ?? ''],
        [`Press ${context.keyFor('browse')} to browse another way.`],
      ];
    if (library.length > 0) return [[cursor.problem ?? `Nothing matches “${cursor.query}”`]];
    if (library.progress) return [[`Looking for music in ${folders}`]];
    return [
      [folders ? `There is no music in ${folders}` : 'The library has no folders', 'title'],
      [''],
      [
        `Press ${context.keyFor('folders')} to enter your music folder, or choose it in the browser.`,
      ],
    ];
  }

  function drawPanes(body: Canvas, view: Canvas): void {
    const { isOnTracks } = cursor;
    const isNarrow = body.width < TWO_PANES_WIDTH;
    split = Math.min(44, Math.round(body.width * 0.32));
    if (isNarrow) split = isOnTracks ? 0 : body.width;
    else body.region(split - 1, 0, 1).fill('│', 'border');
    cursor.names.draw(
      body.region(0, 0, isNarrow ? split : split - 1),
      (row, index) => drawName(row, cursor, index),
      { view, cursor: isOnTracks ? 'inactive' : 'selected' },
    );
    cursor.results.draw(body.region(split, 0), rowDrawer(cursor, context), {
      view,
      cursor: isOnTracks ? 'selected' : null,
    });
  }

  return {
    title: 'Library',
    async details() {
      await cursor.settled();
      await cursor.fetchNearby();
      const { collection, section, row, isOnTracks } = cursor;
      if (!isOnTracks || row?.kind !== 'track') return undefined;
      const track = collection.track(section.tracks[row.from]);
      return track && context.call('details', { inputs: [track] });
    },
    get actions() {
      // A key that is typed ahead acts on the result of the search before it.
      const afterSearch = (name: string) => async (): Promise<unknown> => {
        await cursor.settled();
        const result = await { ...actions, ...cursor.focused.actions }[name].run();
        await cursor.fetchNearby();
        return result;
      };
      const all = Object.entries({ ...actions, ...cursor.focused.actions });
      return Object.fromEntries(
        all.map(([name, action]) => [
          name,
          name === 'search' ? action : { ...action, run: afterSearch(name) },
        ]),
      );
    },
    draw(canvas) {
      void cursor.fetchNearby();
      const body = canvas.region(0, canvas.height > 3 ? 1 : 0);
      if (canvas.height > 3) drawHeader(canvas.region(0, 0, canvas.width, 1));
      if (cursor.sections.length > 0) drawPanes(body, canvas);
      else drawNotice(body, emptyNotice());
    },
    mouse(event) {
      const isOnTracks = event.x >= split;
      if (!(isOnTracks ? cursor.results : cursor.names).mouse(event)) return undefined;
      focus(isOnTracks);
      if (event.kind === 'right-click') return enqueue(context, 'queue.add', selector.pick(false));
      return event.kind === 'double' ? play() : undefined;
    },
    shown() {
      cursor.collection.expire();
      if (subscription) return;
      subscription = context.observe('library').subscribe((status) => {
        library = status;
        if (!status.progress) cursor.collection.expire();
        context.attempt(() => cursor.follow(status.revision));
      });
      for (const stream of ['ratings', 'listens'] as const)
        subscription.add(
          context
            .observe(stream)
            .subscribe(() => context.attempt(() => cursor.collection.expire())),
        );
    },
    close: () => subscription?.unsubscribe(),
  };
}
