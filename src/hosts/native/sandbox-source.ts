import { stampOf } from '../../plugin-runtime/file-stamp.js';
import type { LoadedPlugin, TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import { directScope } from '../../plugin-runtime/scope.js';
import type { Driver } from './driver.js';
import { Sandbox } from './sandbox.js';

const SPARE_MS = 2000;

/**
 * Gives each instance of a library's plugin its own sandbox. A released sandbox is kept briefly,
 * because a new instance often follows, for example after a change of format.
 */
export class SandboxSource<D extends Driver> {
  private readonly driver: URL;
  private readonly library: string;
  private readonly limits: TimeLimits;
  /** The version of the library in each sandbox. A process cannot load a newer one. */
  private readonly stamps = new WeakMap<Sandbox<D>, string>();
  private spare: Sandbox<D> | undefined;
  private expiry: NodeJS.Timeout | undefined;

  constructor(driver: URL, library: string, limits: TimeLimits) {
    this.driver = driver;
    this.library = library;
    this.limits = limits;
  }

  async take(onPrint: (line: string) => void): Promise<Sandbox<D>> {
    const stamp = await stampOf(this.library);
    const { spare } = this;
    const isUsable = spare?.isAlive && this.stamps.get(spare) === stamp;
    if (isUsable) this.spare = undefined;
    this.dropSpare();
    const sandbox = isUsable ? spare : await Sandbox.start<D>(this.driver, this.limits);
    this.stamps.set(sandbox, stamp);
    sandbox.onPrint = onPrint;
    return sandbox;
  }

  /** Accepts a sandbox with no instance left in it, for reuse. */
  release(sandbox: Sandbox<D>): void {
    this.dropSpare();
    sandbox.onPrint = () => {};
    this.spare = sandbox;
    this.expiry = setTimeout(() => this.dropSpare(), SPARE_MS).unref();
  }

  /** The `LoadedPlugin` members of a plugin that runs in these sandboxes. */
  get lifecycle(): Pick<LoadedPlugin, 'ignoresClock' | 'scope' | 'setRetired'> {
    return {
      ignoresClock: true,
      // The sandbox enforces the time limits, so no watchdog is needed.
      scope: () => directScope,
      setRetired: (isRetired) => {
        if (isRetired) this.dropSpare();
      },
    };
  }

  private dropSpare(): void {
    clearTimeout(this.expiry);
    this.spare?.close();
    this.spare = undefined;
  }
}
