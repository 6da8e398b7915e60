import type { NumberParam } from '../../plugin/index.js';

const MAX_FLOAT = 3.4028234663852886e38;
/** How far a parameter reaches on a side that has no bound. */
const UNBOUNDED = 100_000;
const UNBOUNDED_LEVEL = 100;
const LEVEL = /gain|amp(litude)?$|vol|level/i;

/** An `AudioParamDescriptor`, with its defaults filled in. */
export interface Descriptor {
  name: string;
  defaultValue: number;
  minValue: number;
  maxValue: number;
  automationRate: 'a-rate' | 'k-rate';
}

function checkedDescriptor(given: Partial<Descriptor> | undefined): Descriptor {
  if (given?.name === undefined) throw new TypeError('a parameter descriptor has no name');
  const { name, automationRate = 'a-rate' } = given;
  const float = (key: 'defaultValue' | 'minValue' | 'maxValue', usual: number): number => {
    const value = Number(given[key] ?? usual);
    if (Number.isFinite(Math.fround(value))) return value;
    throw new TypeError(`the ${key} of the parameter "${name}" is not a finite float`);
  };
  const defaultValue = float('defaultValue', 0);
  const [minValue, maxValue] = [float('minValue', -MAX_FLOAT), float('maxValue', MAX_FLOAT)];
  if (automationRate !== 'a-rate' && automationRate !== 'k-rate') {
    throw new TypeError(`the automationRate of the parameter "${name}" is not a-rate or k-rate`);
  }
  if (defaultValue < minValue || defaultValue > maxValue) {
    const message = `the defaultValue of the parameter "${name}" is outside its range`;
    throw new DOMException(message, 'InvalidStateError');
  }
  return { name: String(name), defaultValue, minValue, maxValue, automationRate };
}

/** Validates a processor's `parameterDescriptors` as the Web Audio specification does. */
export function checkedDescriptors(given: Iterable<Partial<Descriptor>> = []): Descriptor[] {
  const descriptors = [...given].map(checkedDescriptor);
  const names = descriptors.map(({ name }) => name);
  const repeated = names.find((name, i) => names.indexOf(name) !== i);
  if (repeated === undefined) return descriptors;
  throw new DOMException(`two parameters are called "${repeated}"`, 'NotSupportedError');
}

export function paramOf({ name, defaultValue, minValue, maxValue }: Descriptor): NumberParam {
  const usual = LEVEL.test(name) ? UNBOUNDED_LEVEL : UNBOUNDED;
  const reach = Math.max(usual, 10 * Math.abs(defaultValue));
  const isBound = (value: number): boolean => Math.abs(value) < MAX_FLOAT / 2;
  return {
    min: isBound(minValue) ? minValue : -reach,
    max: isBound(maxValue) ? maxValue : reach,
    default: defaultValue,
  };
}
