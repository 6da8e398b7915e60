import { createRequire } from 'node:module';
import { PassThrough } from 'node:stream';
import type { BlessedProgram } from 'blessed';
import type { CoverProtocol } from '../system/config.js';
import { Canvas } from './canvas.js';
import { ImageLayer } from './graphics/image-layer.js';
import { mayShowImages } from './graphics/terminal-features.js';
import { Grid } from './grid.js';
import { type Input, InputSplitter, keyName } from './input.js';
import { paint } from './painter.js';
import type { Theme } from './theme.js';

/** Terminal modes: the alternate screen, mouse presses and drags in SGR form, bracketed paste. */
const MODES = ['?1049', '?1000', '?1002', '?1006', '?2004'];
const ERASE = '\x1b[0m\x1b[2J';
const WRAPPING = '?7';
/** Signals that end the process without an `exit` event, which would leave the terminal raw. */
const FATAL_SIGNALS = ['SIGQUIT', 'SIGUSR2', 'SIGALRM'] as const;

/**
 * Sets up the terminal, reads its input and writes frames to it, using only blessed's `Program`.
 * Blessed's widgets know neither 24-bit colour nor the width of emoji, and its terminfo parser
 * misreads current files.
 */
export class Display {
  private readonly program: BlessedProgram;
  private readonly theme: Theme;
  private readonly onStale: () => void;
  /** What the terminal shows, when that is known, and the grid for the next frame. */
  private shown: Grid | undefined;
  private spare: Grid | undefined;
  private readonly images: ImageLayer | undefined;
  private isAcquired = false;
  private isClosed = false;

  /** `onStale` is called when the screen must be drawn again. */
  constructor(
    theme: Theme,
    onInput: (input: Input) => void,
    onStale: () => void,
    cover: CoverProtocol,
  ) {
    this.theme = theme;
    this.onStale = onStale;
    const isRuledOut = cover === 'auto' && (theme.colors === 0 || !mayShowImages(process.env));
    if (cover !== 'blocks' && !isRuledOut) this.images = new ImageLayer(cover, onStale);
    const keys = new PassThrough();
    const Program = createRequire(import.meta.url)('blessed/lib/program.js');
    this.program = new Program({ input: keys, output: process.stdout, tput: false, buffer: true });
    this.program.on('keypress', (character, key) => {
      // Each `return` comes as `enter` too.
      if (key.name !== 'return') onInput({ key: keyName(character, key) });
    });
    this.program.on('resize', () => this.refresh());
    const splitter = new InputSplitter(
      onInput,
      (text) => keys.emit('data', Buffer.from(text)),
      (reply) => this.images?.readReply(reply),
    );
    process.stdin.setEncoding('utf8').on('data', (text: string) => splitter.push(text));
    // Reads fail once the terminal has closed. The SIGHUP that follows ends the process.
    process.stdin.on('error', () => {});
    this.handleSignals();
    this.acquire();
  }

  get width(): number {
    return process.stdout.columns || 80;
  }

  draw(drawOn: (canvas: Canvas) => void): void {
    if (!this.isAcquired) return;
    const [width, height] = [this.width, process.stdout.rows || 24];
    const fitting = (grid?: Grid): Grid =>
      grid?.width === width && grid.height === height ? grid : new Grid(width, height);
    const [shown, next] = [fitting(this.shown), fitting(this.spare)];
    next.clear();
    drawOn(new Canvas(next, this.theme));
    const isNew = shown !== this.shown;
    const { mustErase, before = '', after = '' } = this.images?.update(next, isNew) ?? {};
    if (mustErase) shown.clear();
    const erase = isNew || mustErase ? ERASE : '';
    const text = before + erase + paint(shown, next, this.theme.colors) + after;
    [this.shown, this.spare] = [next, shown];
    if (text) process.stdout.write(text);
  }

  /** Makes the next frame rewrite the whole screen. */
  refresh(): void {
    this.shown = undefined;
    this.onStale();
  }

  /**
   * Handles Ctrl-Z. It stops the whole process group, or the shell would keep waiting for a wrapper
   * such as npx.
   */
  suspend(): void {
    if (process.platform !== 'win32') this.stop(0);
  }

  close(): void {
    this.isClosed = true;
    this.images?.close();
    this.release();
  }

  private handleSignals(): void {
    process.prependListener('exit', () => this.close());
    // This must run before the error is printed, or the message is lost with the alternate screen.
    process.prependListener('uncaughtException', () => this.close());
    if (process.platform === 'win32') return;
    for (const name of FATAL_SIGNALS) {
      process.once(name, () => {
        this.close();
        process.kill(process.pid, name);
      });
    }
    process.on('SIGTSTP', this.onStopSignal);
    process.on('SIGCONT', () => this.acquire());
  }

  private readonly onStopSignal = (): void => this.stop(process.pid);

  /** Stops the process. `kill` returns after `fg`, or at once if there is no job control. */
  private stop(pid: number): void {
    this.release();
    process.off('SIGTSTP', this.onStopSignal).kill(pid, 'SIGTSTP');
    process.on('SIGTSTP', this.onStopSignal);
    this.acquire();
    // Only the shell was told of any resize while this process was stopped.
    process.kill(process.pid, 'SIGWINCH');
  }

  private acquire(): void {
    if (this.isClosed) return;
    const { program } = this;
    // After a SIGSTOP, Node believes that the terminal is still raw.
    if (this.isAcquired) process.stdin.setRawMode(false);
    process.stdin.setRawMode(true);
    for (const mode of MODES.slice(this.isAcquired ? 1 : 0)) program.setMode(mode);
    this.isAcquired = true;
    program.resetMode(WRAPPING);
    program.hideCursor();
    program.flush();
    this.refresh();
  }

  private release(): void {
    if (!this.isAcquired) return;
    this.isAcquired = false;
    const { program } = this;
    // Some terminals keep the images of the alternate screen when it is left.
    if (this.images) process.stdout.write(this.images.remove() + ERASE);
    program.setMode(WRAPPING);
    program.showCursor();
    for (const mode of MODES.toReversed()) program.resetMode(mode);
    program.flush();
    process.stdin.setRawMode(false);
  }
}
