// The scope's UI. It is a program of its own, so nothing that it does can hold up the sound.
import blessed from 'blessed';
import { UiClient } from 'chainplay/plugin-ui';
import { BehaviorSubject, EMPTY, map, merge, switchMap, timer } from 'rxjs';
import { PARAMS, PORT } from './params.js';
import { plot, triggerPoint } from './plot.js';
import { Trace } from './trace.js';

const FRAME_MS = 40;

const ui = await UiClient.connect();
const trace = new Trace(await ui.allocateSharedMemory(Trace.BYTES));
const [time, zoom, trigger, peak] = [PORT.time, PORT.zoom, PORT.trigger, PORT.peak].map((port) => {
  const widget = new BehaviorSubject(port === PORT.peak ? -90 : 0);
  ui.bind(port, widget);
  return widget;
});
const [sampleRate, isAttached] = [new BehaviorSubject(44_100), new BehaviorSubject(false)];
ui.sampleRate$.subscribe(sampleRate);
ui.attached$.subscribe(isAttached);

// blessed misreads today's terminfo for 256 colours, and would draw lines in a legacy character set.
process.env.NCURSES_NO_UTF8_ACS = '1';
const screen = blessed.screen({ terminal: 'xterm', forceUnicode: true });
const panes = ['green', 'cyan'].map((fg, c) =>
  blessed.box({
    ...{ parent: screen, border: 'line', wrap: false, style: { fg } },
    ...(c === 0 ? { top: 0, height: '50%' } : { top: '50%', bottom: 1 }),
    label: ` ${ui.identifier} · ${c === 0 ? 'left' : 'right'} `,
  }),
);
const footer = blessed.box({ parent: screen, bottom: 0, height: 1, wrap: false });

function draw(): void {
  const frames = Math.max(2, Math.round((time.value / 1000) * sampleRate.value));
  const channels = trace.latest(frames + Math.round(sampleRate.value / 20));
  const start = trigger.value ? triggerPoint(channels[0], frames) : channels[0].length - frames;
  for (const [c, pane] of panes.entries()) {
    const [columns, rows] = [Number(pane.width) - 2, Number(pane.height) - 2];
    const shown = channels[c].subarray(start, start + frames);
    const wave = plot(shown, 10 ** (zoom.value / 20), columns, rows);
    pane.setContent(isAttached.value ? wave : ' The filter does not have the shared memory');
  }
  const facts = [
    `←→ ${Number(time.value.toPrecision(3))} ms`,
    `↑↓ +${Math.round(zoom.value)} dB`,
    `t trigger ${trigger.value ? 'on' : 'off'}`,
    `peak ${peak.value.toFixed(1)} dB`,
    'q close',
  ];
  footer.setContent(` ${facts.join('   ')}`);
  screen.render();
}

function close(): void {
  screen.destroy();
  process.exit(0);
}

const within = (value: number, { min, max }: { min: number; max: number }): number =>
  Math.min(max, Math.max(min, value));

screen.key(['left', 'h'], () => time.next(within(time.value / Math.SQRT2, PARAMS.time)));
screen.key(['right', 'l'], () => time.next(within(time.value * Math.SQRT2, PARAMS.time)));
screen.key(['up', 'k'], () => zoom.next(within(zoom.value + 3, PARAMS.zoom)));
screen.key(['down', 'j'], () => zoom.next(within(zoom.value - 3, PARAMS.zoom)));
screen.key('t', () => trigger.next(trigger.value ? 0 : 1));
screen.key(['q', 'escape', 'C-c'], close);

ui.quit$.subscribe(close);
ui.hide$.subscribe(() => {
  for (const pane of panes) pane.setContent(' Hidden');
  screen.render();
});
merge(ui.show$.pipe(map(() => true)), ui.hide$.pipe(map(() => false)))
  .pipe(switchMap((isShown) => (isShown ? timer(0, FRAME_MS) : EMPTY)))
  .subscribe(draw);
ui.sendUpdateRequest();
