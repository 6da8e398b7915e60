import type { ChainEditor } from '../chain-editor/chain-editor.js';
import { BlockBuffer, sameFormat } from '../dsp/block-buffer.js';
import type { Decoders } from '../input/decoders.js';
import { Lookahead, type Origin, type PlayPlan } from '../input/lookahead.js';
import type { Mixing } from '../input/mixing.js';
import { gainOf } from '../input/mixing.js';
import { openEntry } from '../input/open-entry.js';
import { TrackMixer, type TrackMixerContext } from '../input/track-mixer.js';
import type { TrackReader } from '../input/track-reader.js';
import { DeviceRecovery } from '../output/device-recovery.js';
import type { OutputBuffer } from '../output/output-buffer.js';
import type { Format } from '../plugin/index.js';
import type { Queue } from '../queue/queue.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import { TaskQueue } from '../system/task-queue.js';
import type { DeepBuffer } from './deep-buffer.js';
import type { Timeline } from './timeline.js';
import type { Waker } from './waker.js';

/** The longest that the pipeline processes audio without yielding to commands and decoders. */
const TIME_SLICE_MS = 10;
/** The shortest sleep before a track change, so that a stalled device causes no busy loop. */
const MIN_SLEEP_MS = 5;
const SILENCE_FORMAT: Format = { sampleRate: 44_100, channels: 2 };

interface PipelineParts {
  queue: Queue;
  plan?: PlayPlan;
  decoders: Decoders;
  chainEditor: ChainEditor;
  outputBuffer: OutputBuffer;
  deepBuffer: DeepBuffer;
  timeline: Timeline;
  mixing: Mixing;
  waker: Waker;
  reporter: Reporter;
  /**
   * False for a render, which keeps one format, waits for decoders and ends if its output fails.
   */
  isRealTime: boolean;
  /** Whether tracks are still being added to the queue. */
  isLoading(): boolean;
  /** Called after each batch of audio, and when the device is lost. */
  onTick(): void;
  /** The time until `onTick` is next needed, if a listener needs it. */
  msToTick?(): number;
  /** Called when the output is open for a stream. The first block waits for its promise. */
  onOpened?(): Promise<void> | undefined;
}

interface Run {
  abort: AbortController;
  lookahead?: Lookahead;
  /** Whether this run is still playing silence for live MIDI. */
  isSilence?: boolean;
}

type Step = (frames: number) => 'more' | 'wait' | 'end';

/** Moves audio from the queue through the decoders, mixer and chain, at the output's pace. */
export class Pipeline {
  private readonly parts: PipelineParts;
  private readonly recovery: DeviceRecovery;
  private current: Run | undefined;
  /** A run starts only after the previous one has ended and released what it held. */
  private readonly runs = new TaskQueue();
  private readonly closing = new Set<Promise<void>>();
  private hasOpened = false;
  private isWaitingForInput = true;

  constructor(parts: PipelineParts) {
    this.parts = parts;
    this.recovery = new DeviceRecovery(parts.outputBuffer, parts.reporter);
  }

  /**
   * Replaces whatever is playing with the queue from `origin`, whose first frame gets `marker`.
   * Resolves to true at the end of the queue, and to false when interrupted. Rejects when the
   * output fails.
   */
  play(origin: Origin, marker: number): Promise<boolean> {
    const { queue, isLoading, waker, mixing, decoders, reporter, chainEditor } = this.parts;
    this.interrupt();
    const abort = new AbortController();
    const extraSeconds = (): number => 2 * mixing.crossfadeSeconds;
    const onProgress = (): void => {
      lookahead.poll();
      if (this.isWaitingForInput) waker.wake();
    };
    const opening = { decoders, reporter, mixing, chainEditor, extraSeconds, onProgress };
    const lookahead: Lookahead = new Lookahead(
      {
        queue,
        plan: this.parts.plan,
        isLoading,
        extraSeconds,
        onChange: waker.wake,
        open: (request) => openEntry(request, opening),
      },
      origin,
    );
    this.current = { abort, lookahead };
    lookahead.poll();
    return this.runs.run(() => this.run(lookahead, marker, abort.signal));
  }

  /**
   * Feeds the chain silence, so that live MIDI can be heard, until `isOver` returns true or the run
   * is interrupted. Does nothing if silence is already playing.
   */
  async playSilence(isOver: () => boolean): Promise<void> {
    if (this.current?.isSilence) return;
    this.interrupt();
    const current: Run = { abort: new AbortController(), isSilence: true };
    const { signal } = current.abort;
    this.current = current;
    return this.runs.run(async () => {
      const { chain } = this.parts.chainEditor;
      const buffer = new BlockBuffer(this.formatFor(SILENCE_FORMAT), chain.maxFrames);
      let marker = 0;
      try {
        chain.sequencer.restart();
        await this.playStream(buffer.format, signal, () => (frames) => {
          current.isSilence = !isOver();
          if (!current.isSilence) return 'end';
          const block = buffer.lend(frames, marker);
          for (const channel of block.samples) channel.fill(0);
          marker += frames / buffer.format.sampleRate;
          return block;
        });
      } catch (error) {
        if (!signal.aborted) throw error;
      } finally {
        current.isSilence = false;
        if (!signal.aborted) await this.release(false);
      }
    });
  }

  /** Updates which tracks are opened ahead. Call it after any change to the queue or its order. */
  replan(): void {
    this.current?.lookahead?.replan();
    this.parts.waker.wake();
  }

  /** Stops the sound at once, and resolves when the device and the decoders are closed. */
  async stop(): Promise<void> {
    this.interrupt();
    await this.runs.run(() => this.release(false));
  }

  private interrupt(): void {
    const { current, parts } = this;
    this.current = undefined;
    current?.abort.abort();
    if (current?.lookahead) this.closeLater(current.lookahead.close());
    parts.deepBuffer.end();
    parts.outputBuffer.flush();
    parts.timeline.clear();
    parts.waker.wake();
  }

  private async run(
    lookahead: Lookahead,
    firstMarker: number,
    signal: AbortSignal,
  ): Promise<boolean> {
    try {
      let marker = firstMarker;
      for (;;) {
        signal.throwIfAborted();
        const next = lookahead.peek();
        if (next === 'end') break;
        if (next === 'wait') await this.parts.waker.wait();
        else marker = await this.playTracks(lookahead, next, marker, signal);
      }
      await this.release(true);
      return !signal.aborted;
    } catch (error) {
      if (signal.aborted) return false;
      this.closeLater(lookahead.close());
      await this.release(false);
      throw error;
    }
  }

  /**
   * Plays `first` and the tracks after it that can share its format. Resolves to the next marker.
   */
  private async playTracks(
    lookahead: Lookahead,
    first: TrackReader,
    marker: number,
    signal: AbortSignal,
  ): Promise<number> {
    const format = this.formatFor(first.format);
    const { chainEditor, deepBuffer } = this.parts;
    chainEditor.chain.sequencer.restart();
    const mixer = new TrackMixer(this.mixerContext(lookahead, format), format, marker);
    try {
      await this.playStream(format, signal, () =>
        deepBuffer.begin(chainEditor.chain, mixer, format),
      );
      return mixer.marker;
    } finally {
      deepBuffer.end();
      mixer.close();
    }
  }

  /**
   * Runs one stream through the chain, and resolves when its last frame has been heard. `connect` is
   * called once the output is open, and returns the source of the blocks.
   */
  private async playStream(
    format: Format,
    signal: AbortSignal,
    connect: () => TrackMixer['pull'],
  ): Promise<void> {
    const { chainEditor, outputBuffer, deepBuffer } = this.parts;
    const { startsHeavily } = chainEditor;
    await this.openOutput(await chainEditor.open(format), signal);
    await this.parts.onOpened?.();
    signal.throwIfAborted();
    if (startsHeavily) outputBuffer.prepareForWarmUp();
    const pull = connect();
    await this.fillOutput(signal, (frames) => {
      const block = pull(frames);
      if (typeof block === 'string') return block;
      chainEditor.chain.playSamples(block);
      return 'more';
    });
    deepBuffer.end();
    await this.fillOutput(signal, (frames) => (chainEditor.chain.drain(frames) ? 'more' : 'end'));
    while (!outputBuffer.playOut()) await this.waitForOutput(signal);
    this.tick();
    chainEditor.chain.hear(Number.POSITIVE_INFINITY);
  }

  /** Chooses a stream's format. Crossfaded tracks share one, so it is at least 44.1 kHz stereo. */
  private formatFor({ sampleRate, channels }: Format): Format {
    const { mixing, isRealTime } = this.parts;
    if (isRealTime && mixing.crossfadeSeconds > 0) {
      return {
        sampleRate: mixing.sampleRate ?? Math.max(44_100, sampleRate),
        channels: Math.max(2, channels),
      };
    }
    return { sampleRate: mixing.sampleRate ?? sampleRate, channels };
  }

  private mixerContext(lookahead: Lookahead, format: Format): TrackMixerContext {
    const { chainEditor, mixing, isRealTime, timeline } = this.parts;
    return {
      lookahead,
      isRealTime,
      maxFrames: chainEditor.chain.maxFrames,
      mixing,
      accepts: (other) =>
        !isRealTime || mixing.crossfadeSeconds > 0 || sameFormat(this.formatFor(other), format),
      onBegin(reader, marker, fadeSeconds) {
        const gain = gainOf(reader.cursor.item, mixing);
        chainEditor.chain.sequencer.begin({ ...reader.sequenceAt(marker), gain, fadeSeconds });
        timeline.add({ reader, marker });
      },
      onDone: (reader) => this.closeLater(reader.close()),
    };
  }

  /** Opens the output. A failure is thrown if it has never opened, and otherwise is retried. */
  private async openOutput(format: Format, signal: AbortSignal): Promise<void> {
    const { outputBuffer, isRealTime } = this.parts;
    signal.throwIfAborted();
    try {
      await outputBuffer.open(format);
      this.hasOpened = true;
    } catch (error) {
      if (!isRealTime) throw error;
      if (!this.hasOpened)
        throw new Error(`${outputBuffer.name}: ${causeOf(error)}`, { cause: error });
      outputBuffer.failure = error as Error;
    }
  }

  /** Calls `step` whenever the device has room, until it returns `end`. */
  private async fillOutput(signal: AbortSignal, step: Step): Promise<void> {
    const { outputBuffer, deepBuffer, chainEditor, waker } = this.parts;
    for (;;) {
      signal.throwIfAborted();
      const untilMs = performance.now() + TIME_SLICE_MS;
      deepBuffer.update();
      let wanted = outputBuffer.poll();
      const isUnpaced = wanted > 0 && !outputBuffer.device?.isPaced;
      let outcome: ReturnType<Step> = 'more';
      while (wanted > 0 && outcome === 'more' && performance.now() < untilMs) {
        outcome = step(Math.min(wanted, chainEditor.chain.maxFrames));
        // A subscriber to the faults may have stopped or restarted playback during the step.
        signal.throwIfAborted();
        wanted = outputBuffer.send();
      }
      this.isWaitingForInput = outcome === 'wait';
      if (outcome === 'end') return;
      if (outcome === 'wait') outputBuffer.sizing.noteStarved();
      else if (wanted > 0 || isUnpaced) waker.wake();
      else outputBuffer.noteFilled();
      await this.waitForOutput(signal);
    }
  }

  private async waitForOutput(signal: AbortSignal): Promise<void> {
    const { outputBuffer, waker, isRealTime } = this.parts;
    this.tick();
    if (!outputBuffer.failure) await waker.wait(this.sleepMs());
    else if (isRealTime && !this.isPermanent(outputBuffer.failure)) await this.recovery.run(signal);
    else throw outputBuffer.failure;
    signal.throwIfAborted();
  }

  /** The time until the output needs audio or, if sooner, until a track change or a tick is due. */
  private sleepMs(): number | undefined {
    const { outputBuffer, timeline, msToTick } = this.parts;
    const { pollMs } = outputBuffer;
    const dueMs = Math.min(1000 * timeline.secondsToNextTrack, msToTick?.() ?? Infinity);
    return pollMs === undefined ? undefined : Math.min(pollMs, Math.max(MIN_SLEEP_MS, dueMs));
  }

  /** A closed pipe or a full disk is not retried, since waiting does not mend it. */
  private isPermanent(error: Error): boolean {
    return ['EPIPE', 'ENOSPC'].includes((error as NodeJS.ErrnoException).code ?? '');
  }

  /** Advances everything that follows the frame being heard. */
  private tick(): void {
    const { timeline, outputBuffer, chainEditor, onTick } = this.parts;
    outputBuffer.advance();
    const { heardMarker } = outputBuffer;
    timeline.advance(heardMarker);
    chainEditor.chain.hear(heardMarker);
    onTick();
  }

  private async release(drains: boolean): Promise<void> {
    try {
      await this.parts.outputBuffer.close(drains);
    } finally {
      await Promise.all([this.parts.chainEditor.rest(), ...this.closing]);
    }
  }

  private closeLater(work: Promise<void>): void {
    this.closing.add(work);
    void work.then(() => this.closing.delete(work));
  }
}
