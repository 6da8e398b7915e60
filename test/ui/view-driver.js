import { startScreen } from '../support/tmux.js';

/** Starts the screen, with the null output, and goes to the tab called `title`. */
export async function openView(context, title, args, options) {
  const screen = startScreen(context, [...args, '--output', 'null', '--repeat', 'all'], options);
  const tab = new RegExp(`(\\d) ${title}`);
  screen.press(tab.exec(await screen.shows(tab))[1]);
  return screen;
}

/** The x and y at which a string or a pattern is first shown. */
export function placeOf(screen, wanted) {
  const columns = screen
    .text()
    .split('\n')
    .map((line) => (typeof wanted === 'string' ? line.indexOf(wanted) : line.search(wanted)));
  const y = columns.findIndex((x) => x >= 0);
  return [columns[y], y];
}

/** Goes through odd sizes, and waits for `wanted` back at the usual ones. */
export async function survivesResizing(screen, wanted) {
  for (const size of ['1x1', '200x60', '20x8', '80x24', '300x7', '200x60', '9x70', '80x24']) {
    const [columns, rows] = size.split('x').map(Number);
    screen.resize(columns, rows);
    await screen.ctl('status');
    if (columns >= 80 && rows >= 24) await screen.shows(wanted);
  }
}
