import { resolve } from 'node:path';
import type { NumberParam, Param, Params, ParamValue } from '../plugin/index.js';
import { UsageError } from '../system/errors.js';
import { fold } from '../system/fold.js';
import { expandHome } from '../system/folders.js';

export type ParamType = NonNullable<Param['type']>;

const NUMBER = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i;
const MAX_LISTED = 34;
const TOGGLES = new Map([
  ...['on', 'true', 'yes', '1'].map((word) => [word, true] as const),
  ...['off', 'false', 'no', '0'].map((word) => [word, false] as const),
]);

export function typeOf(param: Param): ParamType {
  if (param.type) return param.type;
  if ('choices' in param) return 'choice';
  return typeof param.default === 'boolean' ? 'toggle' : 'number';
}

/** Describes the values that a parameter accepts, such as "0 to 10 dB". */
export function allowedValues(param: Param): string {
  if ('choices' in param) return param.choices.join(', ');
  if (!('min' in param)) {
    return { file: 'a file', text: 'any text', toggle: 'on or off' }[param.type ?? 'toggle'];
  }
  const unit = param.unit ? ` ${param.unit}` : '';
  return `${param.min} to ${param.max}${unit}${param.step ? ` in steps of ${param.step}` : ''}`;
}

function toNumber(param: NumberParam, given: unknown): number | undefined {
  const [, digits, unit] = NUMBER.exec(String(given).trim().replace('−', '-')) ?? [];
  if (unit && unit.toLowerCase() !== param.unit?.toLowerCase()) return undefined;
  const value = Number(digits);
  if (!(value >= param.min && value <= param.max)) return undefined;
  const steps = param.step ? (value - param.min) / param.step : 0;
  return Math.abs(steps - Math.round(steps)) < 1e-6 ? value : undefined;
}

/** Converts `given` to a value of `param`. Returns undefined if it is not allowed. */
export function toValue(param: Param, given: unknown): ParamValue | undefined {
  if (!['string', 'number', 'boolean'].includes(typeof given)) return undefined;
  const text = String(given);
  const word = text.trim().toLowerCase();
  if ('choices' in param) {
    const { choices } = param;
    return choices.includes(text) ? text : choices.find((choice) => choice.toLowerCase() === word);
  }
  if ('min' in param) return toNumber(param, given);
  if (param.type === 'file') return text && resolve(expandHome(text));
  return param.type === 'text' ? text : TOGGLES.get(word);
}

const normalized = (text: string): string => fold(text).replace(/[^\p{L}\p{N}]/gu, '');

/** Finds a parameter's id by id or label, ignoring case and spacing. Falls back to `name`. */
export function idNamed(params: Params, name: string): string {
  if (Object.hasOwn(params, name) || !normalized(name)) return name;
  const spelt = Object.entries(params).filter(([id, param]) => {
    const unit = ('unit' in param && param.unit) || '';
    const spellings = [id, String(param.label ?? id)].flatMap((text) => [text, text + unit]);
    return spellings.some((text) => normalized(text) === normalized(name));
  });
  return spelt.length === 1 ? spelt[0][0] : name;
}

/** Checks `given` against the declarations of the plugin called `name`. */
export function checkedValues(
  name: string,
  params: Params,
  given: Readonly<Record<string, unknown>>,
): Record<string, ParamValue> {
  const values: Record<string, ParamValue> = {};
  for (const [id, text] of Object.entries(given)) {
    if (!Object.hasOwn(params, id)) {
      const known = Object.entries(params).map(([id, param]) => `${id} (${allowedValues(param)})`);
      const unlisted = known.splice(MAX_LISTED).length;
      if (unlisted > 0) known.push(`and ${unlisted} more, which "plugins show" lists`);
      throw new UsageError(
        `${name} has no parameter "${id}"; it has ${known.join(', ') || 'none'}`,
      );
    }
    const value = toValue(params[id], text);
    if (value === undefined) {
      throw new UsageError(`${name}: ${id} takes ${allowedValues(params[id])}, not "${text}"`);
    }
    values[id] = value;
  }
  return values;
}

/** Fills in the default of each parameter missing from `values`. Throws if one is required. */
export function withDefaults(
  name: string,
  params: Params,
  values: Readonly<Record<string, ParamValue | undefined>>,
): Record<string, ParamValue> {
  const entries = Object.entries(params).map(([id, param]) => {
    const value = (Object.hasOwn(values, id) ? values[id] : undefined) ?? param.default;
    if (value !== undefined) return [id, value];
    throw new UsageError(
      `${name} needs ${allowedValues(param)} for ${id}: write ${name},${id}=...`,
    );
  });
  return Object.fromEntries(entries);
}
