import { stat } from 'node:fs/promises';
import { Chain, type FilterFailure, type Stage } from '../chain/chain.js';
import type { Catalog } from '../hosts/catalog.js';
import type { Decoders } from '../hosts/decoders.js';
import { filterCode } from '../hosts/filter-code.js';
import { checkedValues, withDefaults } from '../hosts/param-values.js';
import { parseSpec } from '../hosts/spec.js';
import type { Format, Params, ParamValue, Sink } from '../plugin/index.js';
import { causeOf, UsageError } from '../system/errors.js';
import type { Reporter } from '../system/report.js';

export interface RackContext {
  catalog: Catalog;
  decoders: Decoders;
  reporter: Reporter;
  sink: Sink;
  maxFrames: number;
}

async function checkFiles(
  name: string,
  params: Params,
  values: Record<string, ParamValue>,
): Promise<void> {
  for (const [id, value] of Object.entries(values)) {
    if (params[id].type !== 'file' || !value) continue;
    await stat(String(value)).catch((error) => {
      throw new UsageError(`${name}: ${value}: ${causeOf(error)}`, { cause: error });
    });
  }
}

/** The chain as the user knows it: filters by name, loaded, checked and edited one at a time. */
export class Rack {
  readonly chain: Chain;
  private readonly context: RackContext;
  private work: Promise<unknown> = Promise.resolve();
  private readonly retirements: (() => void)[] = [];

  constructor(context: RackContext) {
    this.context = context;
    this.chain = new Chain(context.sink, context.maxFrames);
    this.chain.onFailure = (failure) => this.report(failure);
  }

  /** The files that the filters' parameters name. */
  get files(): string[] {
    return this.chain.stages.flatMap(({ setup: { code, values } }) =>
      Object.keys(values)
        .filter((id) => code.filter.params?.[id].type === 'file')
        .map((id) => String(values[id])),
    );
  }

  add(text: string): Promise<void> {
    return this.inTurn(async () => {
      const { catalog, decoders, reporter } = this.context;
      const spec = parseSpec(text);
      const loaded = await catalog.load(spec.name, 'filter');
      this.retirements.push(() => loaded.setRetired(true));
      const { name, params = {} } = loaded.plugin;
      const values = withDefaults(name, params, checkedValues(name, params, spec.settings));
      await checkFiles(name, params, values);
      const code = filterCode(loaded, { decoders, reporter, watch() {} });
      const setup = { id: this.freeId(spec.id, name), code, values, configure: spec.configure };
      const stage: Stage = { setup, isBypassed: false };
      await this.chain.insert(stage, this.chain.stages.length);
    });
  }

  open(format: Format): Promise<Format> {
    return this.inTurn(() => this.chain.open(format));
  }

  /** Ends the instances; the next `open` makes new ones. */
  rest(): Promise<void> {
    return this.inTurn(async () => this.chain.close());
  }

  async close(): Promise<void> {
    await this.rest();
    for (const retire of this.retirements) retire();
  }

  private freeId(wanted: string | undefined, name: string): string {
    const isTaken = (id: string): boolean => this.chain.stages.some(({ setup }) => setup.id === id);
    if (wanted && isTaken(wanted)) throw new UsageError(`two filters have the id "${wanted}"`);
    let id = wanted || name;
    for (let count = 2; isTaken(id); count++) id = `${name}-${count}`;
    return id;
  }

  private report({ stage, cause, error }: FilterFailure): void {
    const message = `${cause}; bypassed`;
    this.context.reporter.fault({ kind: 'filter', subject: stage.setup.id, message, error });
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.work.then(task);
    this.work = result.catch(() => {});
    return result;
  }
}
