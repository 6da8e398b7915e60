import type { FilterStatus } from '../../../chain-editor/status.js';
import type { ParamValue } from '../../../plugin/index.js';
import type { Control } from './controls.js';

/** A filter has bands if it has parameters with these names, followed by 1, 2 and so on. */
export const BAND_FIELDS = ['type', 'hz', 'gain', 'q'] as const;
export type BandField = (typeof BAND_FIELDS)[number];

/** One band of a parametric EQ. It lacks the fields that its type does not use. */
export interface Band {
  number: number;
  fields: Partial<Record<BandField, Control>> & Record<'type' | 'hz', Control>;
}

const BAND_PARAM = /^(type|hz|gain|q)([1-9]\d*)$/;
/** The types that say that a band is not set. A band of the type `auto` is a peak once it is used. */
const UNSET_TYPES = ['auto', 'off'];

export function hasBands({ params }: FilterStatus): boolean {
  const find = (id: string) => params.find((param) => param.id === id);
  return (
    BAND_FIELDS.every((field) => find(`${field}1`)) && !!find('type1')?.choices?.includes('off')
  );
}

function typeControl(control: Control): Control {
  const shown = (type?: ParamValue): string =>
    UNSET_TYPES.includes(String(type)) ? 'peak' : String(type);
  const choices = control.choices?.filter((choice) => !UNSET_TYPES.includes(choice));
  const value = shown(control.value);
  return { ...control, choices, value, text: value, default: shown(control.default) };
}

/** Folds each band's controls into one row, which edits `field`, or the frequency if it has none. */
export function withBandRows(controls: readonly Control[], field: BandField): Control[] {
  const bands = new Map<number, Partial<Band['fields']>>();
  const rows = controls.filter((control) => {
    const [, name, number] = (control.source === 'param' && BAND_PARAM.exec(control.id)) || [];
    const own = name === 'type' ? typeControl(control) : control;
    if (name) bands.set(Number(number), { ...bands.get(Number(number)), [name]: own });
    return !name;
  });
  for (const [number, { type, hz, ...rest }] of bands) {
    if (!type || !hz) continue;
    const fields = { type, hz, ...rest };
    rows.push({ ...(fields[field] ?? hz), band: { number, fields } });
  }
  return rows;
}

/** The number for a new band. One that the filter's file does not have is preferred. */
export function freeBandNumber({ params }: FilterStatus): number | undefined {
  const free = params.filter(({ id, hidden }) => hidden && /^type\d+$/.test(id));
  const chosen = free.find((param) => param.default === 'auto') ?? free.at(0);
  return chosen && Number(chosen.id.slice('type'.length));
}

/** A round frequency in the middle of the widest range that has no band. */
export function freeFrequency(bands: readonly Band[]): number {
  if (bands.length === 0) return 1000;
  const edges = [20, ...bands.map(({ fields }) => Number(fields.hz.value)), 20_000];
  edges.sort((a, b) => a - b);
  const ratios = edges.slice(1).map((hz, index) => hz / edges[index]);
  const widest = ratios.indexOf(Math.max(...ratios));
  return Number((edges[widest] * Math.sqrt(ratios[widest])).toPrecision(2));
}
