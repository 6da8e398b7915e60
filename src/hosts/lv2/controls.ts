import type { NumberParam, Param, ParamValue } from '../../plugin/index.js';
import { clamp, shortestFloat32 } from '../ladspa/ranges.js';
import type { Descriptor, Port, Property, Value } from './descriptor.js';

/** A range that is relative to the sample rate is declared wide enough for both of these rates. */
const RATES = [8000, 192_000];
/** A default that is relative to the sample rate is declared for this rate. */
const REFERENCE_RATE = 44_100;

/** A control input or a property, as a parameter. */
export interface Control {
  id: string;
  param: Param;
  /** The index of its port or of its property. */
  index: number;
  isPort: boolean;
  value: Value;
  /** The number that each choice stands for. */
  numbers?: Map<string, number>;
}

/** Returns a function that numbers the second and later uses of a name. */
export function uniqueNames(separator: string, ...reserved: string[]): (name: string) => string {
  const taken = new Set(reserved);
  return (name) => {
    let unique = name;
    for (let count = 2; taken.has(unique); count++) unique = `${name}${separator}${count}`;
    taken.add(unique);
    return unique;
  };
}

function numberParam(value: Value): NumberParam {
  const { traits, points, unit } = value;
  const isRelative = traits.includes('sampleRate');
  let usual = value.default ?? clamp(0, { min: value.min ?? 0, max: value.max ?? 0 });
  if (isRelative && usual <= (value.max ?? 1)) usual *= REFERENCE_RATE;
  const ends = [value.min ?? Math.min(0, usual), value.max ?? Math.max(1, usual)];
  const scaled = isRelative ? ends.flatMap((end) => RATES.map((rate) => end * rate)) : ends;
  // Some plugins declare a default outside their own range, and mean it.
  const all = [usual, ...scaled].map(shortestFloat32);
  const [min, max] = [Math.min(...all), Math.max(...all)];
  const isWhole = traits.includes('integer') && all.every(Number.isInteger);
  const labels = new Map(points?.map(([at, label]) => [shortestFloat32(at), label]));
  return {
    ...{ min, max, default: all[0], unit: unit ?? (isRelative ? 'Hz' : undefined) },
    ...(isWhole && { step: 1 }),
    ...(traits.includes('logarithmic') && min > 0 && { scale: 'log' }),
    // Each step of a ramp would make such a plugin rebuild its filters, or click.
    ...((traits.includes('expensive') || traits.includes('causesArtifacts')) && { ramp: false }),
    ...(points && {
      display: (at: number) =>
        labels.get(at) ?? `${Number(at.toPrecision(4))} ${unit ?? ''}`.trim(),
    }),
  };
}

function shapeOf(value: Port | Property): Pick<Control, 'param' | 'numbers'> {
  const { type, traits, points } = value;
  if (type === 'Path') return { param: { type: 'file', default: '' } };
  const isWhole = type === 'Int' || type === 'Long';
  const number = numberParam(isWhole ? { ...value, traits: [...traits, 'integer'] } : value);
  if (type === 'Bool' || traits.includes('toggled'))
    return { param: { default: number.default > 0 } };
  const usual = points?.findIndex(([at]) => shortestFloat32(at) === number.default) ?? -1;
  if (!points || usual < 0 || !traits.includes('enumeration')) return { param: number };
  const unique = uniqueNames(' ');
  const numbers = new Map(points.map(([at, label]) => [unique(label.trim()), at]));
  const choices = [...numbers.keys()];
  return { param: { choices, default: choices[usual] }, numbers };
}

/** Maps a plugin's files, other properties and control inputs to parameters. */
export function controlsOf({ ports, properties }: Descriptor, ...reserved: string[]): Control[] {
  const unique = uniqueNames('_', 'id', '__proto__', ...reserved);
  const controlOf = (value: Port | Property, index: number): Control => {
    const { param, numbers } = shapeOf(value);
    const { symbol, name: label, group, comment, traits } = value;
    const described = {
      ...{ label, group, description: comment?.trim().split('\n')[0] },
      ...(traits.includes('notOnGUI') && { visible: () => false }),
    };
    const id = unique(symbol.replace(/\W/g, '_').replace(/^\d*$/, 'p$&'));
    return {
      id,
      param: { ...param, ...described },
      index,
      isPort: !('uri' in value),
      value,
      numbers,
    };
  };
  const ofPorts = ports.flatMap((port, index) =>
    port.type === 'control' && port.isInput && port.designation !== 'freeWheeling'
      ? [controlOf(port, index)]
      : [],
  );
  return [...properties.map(controlOf), ...ofPorts];
}

/** Returns the number that the plugin is given for a parameter's value. */
export function toNumber(
  { numbers, value }: Control,
  given: ParamValue,
  sampleRate: number,
): number {
  if (numbers) return numbers.get(String(given)) ?? 0;
  if (!value.traits.includes('sampleRate')) return Number(given);
  const [min, max] = [value.min ?? 0, value.max ?? 1].map((end) => end * sampleRate);
  return clamp(Number(given), { min, max });
}

/** Returns the parameter's value that is nearest to a port's. */
export function toParamValue({ param, numbers }: Control, number: number): ParamValue {
  if ('min' in param)
    return clamp(param.step ? Math.round(number) : shortestFloat32(number), param);
  if (!numbers) return number > 0;
  return [...numbers].sort(([, a], [, b]) => Math.abs(a - number) - Math.abs(b - number))[0][0];
}
