import type { Meter, Param, ParamValue } from '../plugin/index.js';
import { typeOf } from '../plugin-runtime/param-values.js';
import type { ChainEntry } from './chain-entry.js';
import { programValues, type Values } from './entry-values.js';
import { controllersOf } from './links.js';
import type { SavedLink } from './preset.js';

/** A parameter's declaration, as plain data, with its value. */
export interface ParamStatus {
  id: string;
  type: 'number' | 'toggle' | 'choice' | 'file' | 'text';
  label: string;
  description?: string;
  value: ParamValue;
  /** The value as it is shown, unit included. */
  text: string;
  default?: ParamValue;
  min?: number;
  max?: number;
  step?: number;
  unit?: string;
  scale?: 'linear' | 'log';
  choices?: readonly string[];
  /** It has no effect with the other values as they are. */
  hidden: boolean;
}

/** A filter in the chain. */
export interface FilterStatus {
  id: string;
  /** The plugin, as a SPEC names it. */
  name: string;
  description?: string;
  kind: 'filter' | 'instrument';
  bypassed: boolean;
  /** Why it is out of the signal against the user's wish. */
  fault?: string;
  /** Why the latest edit of its files was refused. */
  reloadError?: string;
  /** Its share of real time, from 0 to 1. */
  load: number;
  latencySeconds: number;
  params: ParamStatus[];
  /** What it publishes while it runs. */
  meters?: Required<Meter>[];
  /** The names of the controllers that it publishes. */
  controllers: string[];
  /** By parameter, with the value that the link gives it now. */
  links: Record<string, SavedLink & { value?: ParamValue }>;
  programs: string[];
  /** The program whose values it has. */
  program?: string;
  configure: Record<string, string>;
  /** Its own UI takes over the terminal from which it is opened. */
  hasTerminalUi?: boolean;
}

type Described = Pick<FilterStatus, 'params' | 'programs' | 'program'>;

/** A status is asked for many times a second, and `display` is the plugin's code. */
const described = new WeakMap<Values, Described>();

function plainText(param: Param, value: ParamValue): string {
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  if (typeof value === 'string') return value;
  const digits = Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4));
  return 'unit' in param && param.unit ? `${digits} ${param.unit}` : String(digits);
}

function describe({ setup: { code, values } }: ChainEntry): Described {
  const { filter, loaded } = code;
  const scope = loaded.scope({ log() {}, onError() {} });
  let isBroken = false;
  const ask = <T>(call: () => T): T | undefined => {
    try {
      return isBroken ? undefined : scope.run(call);
    } catch {
      isBroken = true;
      return undefined;
    }
  };
  const params = Object.entries(filter.params ?? {}).map(([id, param]): ParamStatus => {
    const value = values[id];
    const { min, max, step, unit, scale, choices, description } = param as Partial<ParamStatus>;
    const text = 'display' in param ? ask(() => String(param.display?.(Number(value)))) : undefined;
    return {
      ...{ id, type: typeOf(param), label: String(param.label ?? id), description, value },
      ...{ text: text ?? plainText(param, value), default: param.default },
      ...{ min, max, step, unit, scale, choices },
      hidden: param.visible !== undefined && ask(() => param.visible?.({ ...values })) === false,
    };
  });
  scope.close();
  const programs = Object.keys(filter.programs ?? {});
  const program = programs.find((name) =>
    Object.entries(programValues(filter, name)).every(([id, value]) => values[id] === value),
  );
  return { params, programs, program };
}

export function filterStatus(entry: ChainEntry): FilterStatus {
  const { id, code, values, configure } = entry.setup;
  const lane = entry.slot?.isBypassed ? undefined : entry.slot?.lane;
  if (!described.has(values)) described.set(values, describe(entry));
  return {
    id,
    name: entry.plugin,
    description: code.filter.description,
    kind: code.isInstrument ? 'instrument' : 'filter',
    bypassed: entry.isBypassed,
    fault: entry.fault ?? code.problem,
    reloadError: entry.reloadError,
    load: lane?.load ?? 0,
    latencySeconds: lane?.latencySeconds ?? 0,
    ...(described.get(values) as Described),
    meters: lane?.meters(),
    controllers: controllersOf(entry),
    links: Object.fromEntries(
      Object.entries(entry.linked).map(([param, link]) => [
        param,
        { ...link, value: lane?.scheduler?.linkedValue(param) },
      ]),
    ),
    configure,
    hasTerminalUi: code.filter.ui?.terminal ? true : undefined,
  };
}
