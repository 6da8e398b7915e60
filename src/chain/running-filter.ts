import { checkedFormat, partOf } from '../dsp/block-buffer.js';
import type { Block, FilterInstance, Format, Sink } from '../plugin/index.js';
import type { CheckedSink } from './checked-sink.js';
import { EventScheduler } from './event-scheduler.js';
import { ParamRamps } from './param-ramps.js';
import type { FilterScope, FilterSetup } from './setup.js';

const MAX_LATENCY_SECONDS = 60;
const MAX_TAIL_SECONDS = 600;
const MAX_STEP_FRAMES = 512;
/** A filter that forwards this many times what it claims to take has miscounted. */
const MAX_UNDECLARED_STRETCH = 8;
const RETURN_ADVICE = 'end it with "return block.frames"';

function checkedFrames(name: string, frames: unknown, format: Format, maxSeconds: number): number {
  if (frames === undefined) return 0;
  const most = maxSeconds * format.sampleRate;
  if (typeof frames === 'number' && frames >= 0 && frames <= most) return Math.round(frames);
  throw new Error(`its ${name} is ${frames}, not 0 to ${most} frames (${maxSeconds} seconds)`);
}

/** Wraps a filter instance and checks that it keeps the contract. Methods throw if it fails. */
export class RunningFilter {
  readonly scope: FilterScope;
  readonly params: ParamRamps;
  readonly scheduler: EventScheduler;
  readonly instance: FilterInstance;
  readonly outputFormat: Format;
  /** The latency that is being removed, which `LatencyFollower` keeps up to date. */
  latency: number;
  private readonly changesRate: boolean;
  /** The frames forwarded since the last reset, less those taken. */
  private surplusFrames = 0;
  /** Whether the filter has taken part of a block, and given `next`'s answer as its own. */
  private hasEchoedPart = false;

  /** Calls `init`, then replays the configure keys and the state. */
  static async start(
    setup: FilterSetup,
    scope: FilterScope,
    stream: { format: Format; maxFrames: number; next: Sink },
  ): Promise<RunningFilter> {
    const params = new ParamRamps(setup.values, stream.format.sampleRate);
    const scheduler = new EventScheduler(setup, params, stream.format.sampleRate);
    const host = { ...scope.host, ...scheduler.hostMethods() };
    const context = { ...stream, params: params.values, host };
    const instance = await scope.prepare(() => setup.code.filter.init(context));
    try {
      return await scope.prepare(() => {
        if (typeof instance?.playSamples !== 'function') {
          throw new Error('init must return an object with a playSamples method');
        }
        for (const [key, value] of Object.entries(setup.configure)) configure(instance, key, value);
        if (setup.state !== undefined) instance.restoreState?.(structuredClone(setup.state));
        return new RunningFilter(instance, scope, params, scheduler, stream.format);
      });
    } catch (error) {
      await scope.prepare(() => instance?.uninit?.()).catch(() => {});
      throw error;
    }
  }

  private constructor(
    instance: FilterInstance,
    scope: FilterScope,
    params: ParamRamps,
    scheduler: EventScheduler,
    format: Format,
  ) {
    this.instance = instance;
    this.scope = scope;
    this.params = params;
    this.scheduler = scheduler;
    scheduler.listener = instance;
    this.outputFormat = checkedFormat(instance.outputFormat ?? format);
    this.latency = this.reportedLatency();
    this.changesRate = this.outputFormat.sampleRate !== format.sampleRate;
    params.onChange = (id) => instance.paramChanged?.(id);
    // A power of two fits the grid on which controllers are read.
    const step = Math.min(MAX_STEP_FRAMES, Number(instance.rampStepFrames));
    if (step >= 1) params.stepFrames = 2 ** Math.round(Math.log2(step));
  }

  /** Reads the instance's `latency`. Call it from inside the scope. */
  reportedLatency(): number {
    return checkedFrames('latency', this.instance.latency, this.outputFormat, MAX_LATENCY_SECONDS);
  }

  tail(): number {
    const tail = this.scope.run(() => this.instance.tail);
    return checkedFrames('tail', tail, this.outputFormat, MAX_TAIL_SECONDS);
  }

  reset(): void {
    this.surplusFrames = 0;
    this.params.finish();
    this.instance.reset?.();
  }

  /** Calls the filter's `playSamples` until it has consumed all of `block`. */
  play(block: Block, next: CheckedSink): void {
    const { frames } = block;
    const whole = { ...block, samples: [...block.samples] };
    this.scope.run(() => {
      this.scheduler.beginBlock(block.marker);
      for (let offset = 0; offset < frames; ) {
        const offered = this.scheduler.prepare(frames - offset);
        const { forwarded, calls } = next;
        const subBlock = offered === frames ? block : partOf(whole, offset, offered);
        const answer = this.instance.playSamples(subBlock);
        // `return next.playSamples(own)` counts output frames, which need not be input frames.
        const echoesNext = next.calls > calls && answer === next.forwarded - forwarded;
        const stretches = this.changesRate || this.instance.changesSpeed;
        const taken = echoesNext && stretches ? offered : framesTaken(answer, offered);
        if (!stretches) this.checkCount(offered, taken, next.forwarded - forwarded, next);
        this.scheduler.passed(taken);
        offset += taken;
      }
    });
  }

  /**
   * Throws if the filter used more of a block than it said. The rest is offered again, so that
   * audio would play twice.
   */
  private checkCount(offered: number, taken: number, forwarded: number, next: CheckedSink): void {
    this.surplusFrames += forwarded - taken;
    const isPart = taken < offered;
    this.hasEchoedPart ||= isPart && forwarded > 0 && taken === next.lastFrames;
    const isFarOff = isPart && forwarded >= offered && forwarded > MAX_UNDECLARED_STRETCH * taken;
    if (this.surplusFrames > 0 && (this.hasEchoedPart || isFarOff)) {
      throw new Error(`playSamples returned fewer frames than it used; ${RETURN_ADVICE}`);
    }
  }
}

function framesTaken(answer: unknown, offered: number): number {
  if (typeof answer === 'number' && answer >= 1) return Math.min(Math.floor(answer), offered);
  if (answer instanceof Promise) {
    answer.catch(() => {});
    throw new Error('playSamples returned a promise, but it cannot be async');
  }
  throw new Error(
    `playSamples returned ${String(answer)} instead of the frames it took; ${RETURN_ADVICE}`,
  );
}

/** Thrown when a filter rejects a configure key. */
export class ConfigureError extends Error {}

export function configure(instance: FilterInstance, key: string, value: string): void {
  const refusal = instance.configure ? instance.configure(key, value) : 'it takes no such keys';
  if (typeof refusal === 'string' && refusal)
    throw new ConfigureError(`configure.${key}: ${refusal}`);
}
