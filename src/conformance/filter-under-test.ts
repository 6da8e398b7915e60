import { setImmediate as nextTurn } from 'node:timers/promises';
import { RunningFilter } from '../chain/running-filter.js';
import type { FilterScope, FilterSetup } from '../chain/setup.js';
import type { Filter, Format, ParamValue, Sink } from '../plugin/index.js';
import { Crash } from '../plugin-runtime/loaded-plugin.js';
import { Timeout, withWatchdog } from '../plugin-runtime/watchdog.js';
import { FilterFailure, InitRejection } from './check-result.js';
import type { Advice } from './foreign-advice.js';
import { type Guard, MAX_FRAMES, TestInstance } from './test-instance.js';

/** The limit on an instance's whole life, which catches many slow calls that never time out. */
const MAX_INSTANCE_MS = 60_000;

export type Values = Record<string, ParamValue>;

/** A format and, where the suite varies things, the values that differ from the user's. */
export interface Conditions {
  format: Format;
  changes?: Values;
}

export function describe({ format, changes = {} }: Conditions): string {
  const settings = Object.entries(changes).map(([id, value]) => `${id}=${value}`);
  const shown = settings.length > 4 ? [...settings.slice(0, 3), '…'] : settings;
  const channels = ['mono', 'stereo'][format.channels - 1] ?? `${format.channels} channels`;
  return [`${format.sampleRate} Hz`, channels, ...shown].join(', ');
}

/**
 * Whether an error is a bug, such as a TypeError, rather than one that the author threw on purpose.
 */
function isBug(error: unknown): boolean {
  if ([Timeout, Crash, TypeError].some((kind) => error instanceof kind)) return true;
  if (error instanceof RangeError) return /^(Invalid|Maximum)|out of bounds/.test(error.message);
  return error instanceof ReferenceError || !error;
}

/** A loaded filter and its settings, from which each check creates fresh instances. */
export class FilterUnderTest {
  readonly setup: FilterSetup;
  readonly filter: Filter;
  /** Whether the latest instance has settings chosen by the suite rather than by the user. */
  isVaried = false;
  isInstrument = false;
  advice: Advice = {};
  private readonly watchdogMs: number | undefined;

  /** `watchdogMs` limits each run of blocks, for code that has no watchdog of its own. */
  constructor(setup: FilterSetup, watchdogMs?: number) {
    this.setup = setup;
    this.filter = setup.code.filter;
    this.watchdogMs = watchdogMs;
  }

  /** Gives `use` a fresh instance, and ends it afterwards. Throws a `FilterFailure` or a `InitRejection`. */
  async run<T>(conditions: Conditions, use: (test: TestInstance) => T): Promise<T> {
    this.isVaried = conditions.changes !== undefined;
    const uncaught: unknown[] = [];
    const scope = this.setup.code.createScope(this.setup.id, (error) => uncaught.push(error));
    const deadline = performance.now() + MAX_INSTANCE_MS;
    const failure = (error: unknown, doing: string): FilterFailure =>
      new FilterFailure(
        `${scope.explain(error)} (${doing}; ${describe(conditions)})`,
        error instanceof Timeout || performance.now() > deadline,
      );
    const guard: Guard = (work, doing) => {
      try {
        this.watched(work);
      } catch (error) {
        throw failure(error, doing());
      }
    };
    let test: TestInstance | undefined;
    const next: Sink = {
      playSamples(block) {
        if (!test) throw new TypeError('it called next during init');
        if (performance.now() > deadline)
          throw new Error('it took over a minute to process a few seconds of audio');
        return test.sink.playSamples(block);
      },
    };
    try {
      const running = await this.start(conditions, scope, next).catch((error) => {
        throw error instanceof InitRejection ? error : failure(error, 'starting');
      });
      const uninit = (): void => scope.run(() => running.instance.uninit?.());
      test = new TestInstance(running, conditions.format, guard);
      let result: T;
      try {
        result = use(test);
        await nextTurn();
        if (uncaught.length > 0) throw failure(uncaught[0], 'between calls');
      } catch (error) {
        await scope.prepare(() => this.watched(uninit)).catch(() => {});
        throw error;
      }
      guard(uninit, () => 'in uninit()');
      return result;
    } finally {
      scope.close();
    }
  }

  /** Like `run`, but returns undefined when `init` refuses the conditions. */
  runIfAccepted<T>(conditions: Conditions, use: (test: TestInstance) => T): Promise<T | undefined> {
    return this.run(conditions, use).catch((error) => {
      if (error instanceof InitRejection) return undefined;
      throw error;
    });
  }

  private start(conditions: Conditions, scope: FilterScope, next: Sink): Promise<RunningFilter> {
    const { setup, filter } = this;
    const init: Filter['init'] = async (context) => {
      try {
        return await this.watched(() => filter.init(context));
      } catch (error) {
        throw isBug(error) ? error : new InitRejection(scope.explain(error));
      }
    };
    const values = { ...setup.values, ...conditions.changes };
    const code = { ...setup.code, filter: { name: filter.name, params: filter.params, init } };
    const stream = { format: conditions.format, maxFrames: MAX_FRAMES, next };
    return RunningFilter.start({ ...setup, code, values }, scope, stream);
  }

  private watched<T>(work: () => T): T {
    return this.watchdogMs ? withWatchdog(work, this.watchdogMs) : work();
  }
}
