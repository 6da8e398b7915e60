import { gainToDb } from '../dsp/decibels.js';
import type { Meter, Param, ParamValue } from '../plugin/index.js';
import { typeOf } from '../plugin-runtime/param-values.js';
import type { ChainEntry } from './chain-entry.js';
import { programValues, type Values } from './entry-values.js';
import { controllersOf } from './links.js';
import type { SavedLink } from './preset.js';

/** One parameter of a filter in the chain: its declaration and its present value, as plain data. */
export interface ParamStatus {
  /** The parameter's key in a SPEC and in `FilterChain.setParams`. */
  id: string;
  /** The kind of value that the parameter takes. */
  type: 'number' | 'toggle' | 'choice' | 'file' | 'text';
  /** The parameter's name for display. It is the id if the plugin gives no label. */
  label: string;
  /** The plugin's explanation of what the parameter does. */
  description?: string;
  /** The heading that the plugin puts the parameter under, if any. */
  group?: string;
  /** The parameter's own value. While a link drives it, `FilterStatus.links` has the value heard. */
  value: ParamValue;
  /** The value formatted for display, with its unit, such as `-6 dB`. */
  text: string;
  /** The value that the parameter has until it is set. It may come from the filter's file. */
  default?: ParamValue;
  /** The lowest value that a number parameter takes. */
  min?: number;
  /** The highest value that a number parameter takes. */
  max?: number;
  /** The distance between neighbouring values of a number parameter. */
  step?: number;
  /** The unit of a number parameter, such as `dB` or `Hz`. */
  unit?: string;
  /** How a slider should spread the range of a number parameter. */
  scale?: 'linear' | 'log';
  /** The values that a choice parameter takes. */
  choices?: readonly string[];
  /** True if the parameter has no effect with the filter's other values, and need not be shown. */
  hidden: boolean;
}

/** A snapshot of one filter or instrument in the chain, as plain data. */
export interface FilterStatus {
  /** The id that the methods of `FilterChain` take. No two filters in a chain share one. */
  id: string;
  /** The plugin's name or absolute path, as `FilterChain.add` takes it. */
  name: string;
  /** The plugin's own summary of what it does. */
  description?: string;
  /** A filter changes the sound that it is given; an instrument adds the sound of MIDI notes. */
  kind: 'filter' | 'instrument';
  /** True if the user has taken the filter out of the signal. For a failure, see `fault`. */
  bypassed: boolean;
  /** The failure that took the filter out of the signal. It is undefined while the filter works. */
  fault?: string;
  /** Why the latest save of the filter's files was refused. The previous version is still in use. */
  reloadError?: string;
  /** The filter's processing time as a fraction of real time: at 1 it only just keeps up. */
  load: number;
  /** The filter's highest output sample in the last second or two, in dBFS. It is undefined in silence. */
  peakDb?: number;
  /** How long the filter delays the sound. It is 0 while the filter is not running. */
  latencySeconds: number;
  /** The filter's parameters, in the order that the plugin declares them. */
  params: ParamStatus[];
  /** The readings that the filter publishes while it runs, such as its gain reduction. */
  meters?: Required<Meter>[];
  /** The names of the filter's controllers, each of which can be the source of a link. */
  controllers: string[];
  /** The link that drives each linked parameter, by parameter id, with the value that it gives now. */
  links: Record<string, SavedLink & { value?: ParamValue }>;
  /** The names of the plugin's programs: sets of values that `FilterChain.setProgram` applies. */
  programs: string[];
  /** The name of the program that the present values match, if there is one. */
  program?: string;
  /** The keys and values that the filter was given through `FilterChain.configure` or its SPEC. */
  configure: Record<string, string>;
  /** True if the plugin has a UI of its own that takes over the terminal from which it is opened. */
  hasTerminalUi?: boolean;
}

type Described = Pick<FilterStatus, 'params' | 'programs' | 'program'>;

/** Descriptions are cached by their values: they call the plugin's code, and are read very often. */
const described = new WeakMap<Values, Described>();
const describedDefaults = new WeakMap<Values, Values>();

function plainText(param: Param, value: ParamValue): string {
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  if (typeof value === 'string') return value;
  const digits = Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4));
  return 'unit' in param && param.unit ? `${digits} ${param.unit}` : String(digits);
}

function describe({ setup: { code, values }, fileDefaults }: ChainEntry): Described {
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
      ...{ text: text ?? plainText(param, value), default: fileDefaults[id] ?? param.default },
      ...{ min, max, step, unit, scale, choices },
      ...(param.group && { group: String(param.group) }),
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
  const branch = entry.slot?.isBypassed ? undefined : entry.slot?.branch;
  if (describedDefaults.get(values) !== entry.fileDefaults) {
    described.set(values, describe(entry));
    describedDefaults.set(values, entry.fileDefaults);
  }
  return {
    id,
    name: entry.plugin,
    description: code.filter.description,
    kind: code.isInstrument ? 'instrument' : 'filter',
    bypassed: entry.isBypassed,
    fault: entry.fault ?? code.loadError,
    reloadError: entry.reloadError,
    load: branch?.load ?? 0,
    peakDb: branch?.peak ? Math.round(10 * gainToDb(branch.peak)) / 10 : undefined,
    latencySeconds: branch?.latencySeconds ?? 0,
    ...(described.get(values) as Described),
    meters: branch?.meters(),
    controllers: controllersOf(entry),
    links: Object.fromEntries(
      Object.entries(entry.linked).map(([param, link]) => [
        param,
        { ...link, value: branch?.scheduler?.linkedValue(param) },
      ]),
    ),
    configure,
    hasTerminalUi: code.filter.ui?.terminal ? true : undefined,
  };
}
