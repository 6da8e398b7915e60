import type { ChainEditor } from '../chain-editor/chain-editor.js';
import { BlockBuffer, sameFormat } from '../dsp/block-buffer.js';
import type { Decoders } from '../input/decoders.js';
import { Lookahead, type Origin } from '../input/lookahead.js';
import type { Mixing } from '../input/mixing.js';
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
import type { Timeline } from './timeline.js';
import type { Waker } from './waker.js';

/** The longest that audio is made without giving commands and decoders a turn. */
const STRETCH_MS = 10;
const SILENCE_FORMAT: Format = { sampleRate: 44_100, channels: 2 };

interface PipelineParts {
  queue: Queue;
  decoders: Decoders;
  chainEditor: ChainEditor;
  outputBuffer: OutputBuffer;
  timeline: Timeline;
  mixing: Mixing;
  waker: Waker;
  reporter: Reporter;
  /** A render keeps the first track's format, waits for its decoders, and ends when its output fails. */
  isRealTime: boolean;
  isLoading(): boolean;
  /** Called after each round of work, and when the device is lost. */
  onTick(): void;
}

interface Run {
  abort: AbortController;
  lookahead?: Lookahead;
  /** It has no track, and its silence is not over yet. */
  isSilence?: boolean;
}

type Step = (frames: number) => 'more' | 'wait' | 'end';

/** Moves the audio: queue, decoders, mixer, chain, output buffer. The output sets the pace. */
export class Pipeline {
  private readonly parts: PipelineParts;
  private readonly recovery: DeviceRecovery;
  private current: Run | undefined;
  /** A run starts only after the previous one has ended and released what it held. */
  private readonly runs = new TaskQueue();
  private readonly closing = new Set<Promise<void>>();
  private hasOpened = false;

  constructor(parts: PipelineParts) {
    this.parts = parts;
    this.recovery = new DeviceRecovery(parts.outputBuffer, parts.reporter);
  }

  /**
   * Plays from `origin`, whose first frame gets `marker`, in place of whatever was playing.
   * Resolves to true at the queue's end, and to false when interrupted. Rejects when the output fails.
   */
  play(origin: Origin, marker: number): Promise<boolean> {
    const { queue, isLoading, waker, mixing, decoders, reporter, chainEditor } = this.parts;
    this.interrupt();
    const abort = new AbortController();
    const extraSeconds = (): number => 2 * mixing.crossfadeSeconds;
    const onProgress = (): void => {
      lookahead.poll();
      waker.wake();
    };
    const opening = { decoders, reporter, mixing, chainEditor, extraSeconds, onProgress };
    const lookahead: Lookahead = new Lookahead(
      {
        queue,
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
   * Runs the chain with no track, for live MIDI, until `isOver` or an interruption. Does nothing
   * while it does that already.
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
        await this.conduct(buffer.format, signal, (frames) => {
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

  /** Call after any change to the queue or its order. */
  replan(): void {
    this.current?.lookahead?.replan();
    this.parts.waker.wake();
  }

  /** Falls silent at once, and resolves when the device and the decoders are closed. */
  async stop(): Promise<void> {
    this.interrupt();
    await this.runs.run(() => this.release(false));
  }

  private interrupt(): void {
    const { current, parts } = this;
    this.current = undefined;
    current?.abort.abort();
    if (current?.lookahead) this.closeLater(current.lookahead.close());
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
        else marker = await this.stream(lookahead, next, marker, signal);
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

  /** Plays all that can be joined to `first`, to its last frame. Resolves to the next marker. */
  private async stream(
    lookahead: Lookahead,
    first: TrackReader,
    marker: number,
    signal: AbortSignal,
  ): Promise<number> {
    const format = this.formatFor(first.format);
    this.parts.chainEditor.chain.sequencer.restart();
    const mixer = new TrackMixer(this.mixerContext(lookahead, format), format, marker);
    try {
      await this.conduct(format, signal, (frames) => mixer.pull(frames));
      return mixer.marker;
    } finally {
      mixer.close();
    }
  }

  /** Takes one stream through the chain, until the last of it has been heard. */
  private async conduct(
    format: Format,
    signal: AbortSignal,
    pull: TrackMixer['pull'],
  ): Promise<void> {
    const { chainEditor, outputBuffer } = this.parts;
    const { startsHeavily } = chainEditor;
    await this.openOutput(await chainEditor.open(format), signal);
    if (startsHeavily) outputBuffer.deepenForWarmUp();
    await this.pour(signal, (frames) => {
      const block = pull(frames);
      if (typeof block === 'string') return block;
      chainEditor.chain.playSamples(block);
      return 'more';
    });
    await this.pour(signal, (frames) => (chainEditor.chain.drain(frames) ? 'more' : 'end'));
    while (!outputBuffer.playOut()) await this.rest(signal);
    this.tick();
    chainEditor.chain.hear(Number.POSITIVE_INFINITY);
  }

  /** A crossfade needs one format for both tracks, so the first is chosen to do for most. */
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
      onBegin(reader, marker) {
        chainEditor.chain.sequencer.begin(reader.sequenceAt(marker));
        timeline.add({ reader, marker });
      },
      onDone: (reader) => this.closeLater(reader.close()),
    };
  }

  /** An output that has never worked is a mistake to report; one that has is waited for. */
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

  /** Runs `step` as the device makes room, until it has no more to give. */
  private async pour(signal: AbortSignal, step: Step): Promise<void> {
    const { outputBuffer, chainEditor, waker } = this.parts;
    for (;;) {
      signal.throwIfAborted();
      const untilMs = performance.now() + STRETCH_MS;
      let wanted = outputBuffer.poll();
      const isHungry = wanted > 0 && !outputBuffer.device?.isPaced;
      let outcome: ReturnType<Step> = 'more';
      while (wanted > 0 && outcome === 'more' && performance.now() < untilMs) {
        outcome = step(Math.min(wanted, chainEditor.chain.maxFrames));
        // A listener may have answered a fault with a command.
        signal.throwIfAborted();
        wanted = outputBuffer.send();
      }
      if (outcome === 'end') return;
      if (outcome === 'wait') outputBuffer.sizing.noteStarved();
      else if (wanted > 0 || isHungry) waker.wake();
      else outputBuffer.noteFilled();
      await this.rest(signal);
    }
  }

  private async rest(signal: AbortSignal): Promise<void> {
    const { outputBuffer, waker, isRealTime } = this.parts;
    this.tick();
    if (!outputBuffer.failure) await waker.wait(outputBuffer.pollMs);
    else if (isRealTime && !this.isFinal(outputBuffer.failure)) await this.recovery.run(signal);
    else throw outputBuffer.failure;
    signal.throwIfAborted();
  }

  /** A closed pipe or a full disk does not come back by waiting. */
  private isFinal(error: Error): boolean {
    return ['EPIPE', 'ENOSPC'].includes((error as NodeJS.ErrnoException).code ?? '');
  }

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
