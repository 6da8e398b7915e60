import { type Canvas, type Span, spansWidth } from '../canvas.js';
import { widthOf } from '../cells.js';
import { pickDevice } from '../device-picker.js';
import { type Binding, keyLabel } from '../keymap.js';
import type { MessageLog } from '../message-log.js';
import type { Context, View } from '../view.js';
import { type MouseTargets, onClick } from './mouse-targets.js';
import { drawSignalPath } from './signal-path.js';
import { drawProgress, drawTrack } from './transport.js';

/** The terminal height that each row of the frame needs in order to be shown. */
const MIN_HEIGHTS = { track: 1, progress: 2, bottom: 3, path: 5, tabs: 7, rule: 12 };

interface FrameState {
  context: Context;
  views: ReadonlyMap<string, View>;
  shown: string;
  bindings: readonly Binding[];
  messages: MessageLog;
  targets: MouseTargets;
}

function drawTabs(
  row: Canvas,
  rule: Canvas,
  { views, shown, messages, context, targets }: FrameState,
): void {
  const tabs = [...views].map(([name, { title }], index) => {
    const isShown = name === shown;
    const spans: Span[] = [
      [`${index + 1} `, isShown ? 'accent' : 'muted'],
      [title[0].toUpperCase() + title.slice(1), isShown ? 'heading' : 'text'],
      [name === 'log' && messages.unseen > 0 ? ` ${messages.unseen}!` : '', 'warn'],
    ];
    return { name, isShown, spans };
  });
  const fits = (gap: number): boolean =>
    tabs.reduce((sum, { spans }) => sum + spansWidth(spans) + gap, 0) <= row.width;
  const gap = [3, 2].find(fits);
  rule.fill('─', 'border');
  let x = 1;
  for (const { name, isShown, spans } of tabs) {
    const end = row.spans(x, 0, gap || isShown ? spans : spans.slice(0, 1));
    if (isShown) rule.region(x, 0, end - x).fill('━', 'accent');
    targets.add(
      row,
      x - 1,
      end + 1,
      onClick(() => context.show(name)),
    );
    x = end + (gap ?? 1);
  }
  if (x + 10 <= row.width) row.text(row.width - 10, 0, 'chainplay', 'muted');
}

/** Draws the key hints: global ones on the right, and as many of the view's as fit on the left. */
function drawHints(row: Canvas, { bindings, context, targets }: FrameState): void {
  const hinted = bindings.filter(({ action, keys }) => action.hint && keys.length > 0);
  const draw = (x: number, { keys, action }: Binding): void => {
    const end = row.spans(x, 0, [
      [keyLabel(keys[0]), 'accent'],
      [` ${action.hint}`, 'muted'],
    ]);
    targets.add(
      row,
      x,
      end,
      onClick(() => context.attempt(action.run)),
    );
  };
  const widthFor = ({ keys, action }: Binding): number =>
    widthOf(`${keyLabel(keys[0])} ${action.hint}  `);
  let [left, right] = [0, row.width + 2];
  for (const binding of hinted.filter(({ isGlobal }) => isGlobal).reverse()) {
    if (widthFor(binding) > right) break;
    right -= widthFor(binding);
    draw(right, binding);
  }
  for (const binding of hinted.filter(({ isGlobal }) => !isGlobal)) {
    if (left + widthFor(binding) > right) break;
    draw(left, binding);
    left += widthFor(binding);
  }
}

/** Draws the tabs and status rows around the view. Returns the view's canvas and the last line. */
export function drawFrame(screen: Canvas, frame: FrameState): { body: Canvas; bottom: Canvas } {
  const { context, targets, messages } = frame;
  const { status } = context;
  let [top, end] = [0, screen.height];
  const take = (name: keyof typeof MIN_HEIGHTS, fromTop = false): Canvas =>
    screen.height < MIN_HEIGHTS[name]
      ? screen.region(0, 0, 0, 0)
      : screen.region(0, fromTop ? top++ : --end, screen.width, 1);
  const inset = (row: Canvas): Canvas => (row.width < 12 ? row : row.region(1, 0, row.width - 2));
  targets.clear();
  drawTabs(take('tabs', true), take('rule', true), frame);
  const last = inset(take('bottom'));
  const { message } = messages;
  if (!message) drawHints(last, frame);
  else last.text(0, 0, message.text, message.level === 'info' ? 'text' : message.level);
  drawProgress(inset(take('progress')), status, context, targets);
  drawTrack(inset(take('track')), status, context, targets);
  const path = take('path');
  targets.add(
    path,
    ...drawSignalPath(path, status),
    onClick(() => pickDevice(context)),
  );
  targets.add(
    path,
    0,
    path.width,
    onClick(() => context.show('chain')),
  );
  return {
    body: screen.region(0, top, screen.width, end - top),
    bottom: screen.region(0, screen.height - 1),
  };
}
