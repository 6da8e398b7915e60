import { checkedMessage } from '../chain/midi/message.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import type { SignalPath } from '../pipeline/signal-path.js';
import { kindOf, NOTE_ON } from '../plugin/midi-status.js';
import { causeOf, UsageError } from '../system/errors.js';
import { TaskQueue } from '../system/task-queue.js';

/** While the player is stopped, the device is released this long after the last message. */
const IDLE_MS = 30_000;

interface LiveMidiContext extends Pick<SignalPath, 'chainEditor' | 'deepBuffer' | 'reporter'> {
  pipeline: Pipeline;
  isStopped(): boolean;
  isPaused(): boolean;
}

/** Plays live MIDI over the music, or over silence while the player is stopped. */
export class LiveMidi {
  private readonly context: LiveMidiContext;
  private readonly messages = new TaskQueue();
  private lastAtMs = 0;
  private isInUse = false;
  /** Stops listening to the MIDI port, if there is one. */
  close: () => void = () => {};

  constructor(context: LiveMidiContext) {
    this.context = context;
  }

  /** Plays every message that arrives on the raw MIDI device or FIFO at `path`. */
  async listen(path: string): Promise<void> {
    const { reporter } = this.context;
    this.keepBufferShort();
    const { listenToPort } = await import('./midi-port.js');
    const warn = (error: unknown): void =>
      reporter.log({ level: 'warn', source: path, text: causeOf(error) });
    this.close = listenToPort(path, reporter, (data) => void this.send(data).catch(warn));
  }

  /** Plays one message. Messages keep their order, even while an instrument is still loading. */
  send(given: ArrayLike<number>): Promise<void> {
    let data: readonly number[];
    try {
      data = checkedMessage(given);
    } catch (error) {
      return Promise.reject(new UsageError(causeOf(error), { cause: error }));
    }
    return this.messages.run(() => this.play(data));
  }

  private async play(data: readonly number[]): Promise<void> {
    const { chainEditor, isStopped, isPaused } = this.context;
    this.keepBufferShort();
    this.lastAtMs = performance.now();
    const isNote = kindOf(data) === NOTE_ON;
    // Notes are dropped during a pause, or they would all sound at once when it ends.
    if (isNote && isPaused()) return;
    if (isNote) (await chainEditor.needInstrument())();
    chainEditor.chain.sequencer.playLive(data);
    if (isNote && isStopped()) void this.startOutput();
  }

  /** A rewind would lose what live messages have set, so the buffer stays short from here on. */
  private keepBufferShort(): void {
    if (!this.isInUse) this.context.deepBuffer.holdShort();
    this.isInUse = true;
  }

  private async startOutput(): Promise<void> {
    const { pipeline, chainEditor, reporter } = this.context;
    const isOver = (): boolean =>
      performance.now() - this.lastAtMs > IDLE_MS && !chainEditor.chain.sequencer.holdsLiveNotes;
    try {
      await pipeline.playSilence(isOver);
    } catch (error) {
      reporter.fault({ kind: 'output', subject: 'output', message: causeOf(error), error });
    }
  }
}
