import type { FilterStatus, ParamStatus } from '../../../chain-editor/status.js';
import type { ParamValue } from '../../../plugin/index.js';
import type { Band } from './bands.js';
import { nextValue, type StepSize } from './scale.js';

/** An editable row of a filter: a parameter, the program, or a configure key. */
export interface Control extends ParamStatus {
  source: 'param' | 'program' | 'configure';
  /** The link that drives this parameter. `value` remains the value it has without the link. */
  link?: FilterStatus['links'][string];
  /** Set on a row that shows a whole band of an EQ. The rest describes its selected field. */
  band?: Band;
}

function programControl({ programs, program = '' }: FilterStatus): Control {
  return {
    ...{ source: 'program', id: 'program', label: 'Program', type: 'choice', hidden: false },
    ...{ choices: programs, value: program, text: program || 'custom' },
    description: 'A program sets every parameter',
  };
}

/** Puts the parameters that have no group first, and then each group where it first appears. */
function inGroups(params: readonly ParamStatus[]): ParamStatus[] {
  const groups = new Map<string | undefined, ParamStatus[]>([[undefined, []]]);
  for (const param of params) {
    if (!groups.has(param.group)) groups.set(param.group, []);
    groups.get(param.group)?.push(param);
  }
  return [...groups.values()].flat();
}

export function startsGroup(controls: readonly Control[], index: number): boolean {
  return controls[index].group !== controls[index - 1]?.group;
}

/** Lists a filter's controls in display order. */
export function controlsOf(filter: FilterStatus): Control[] {
  const params = inGroups(filter.params.filter(({ hidden }) => !hidden));
  return [
    ...(filter.programs.length > 0 ? [programControl(filter)] : []),
    ...params.map(
      (param): Control => ({ ...param, source: 'param', link: filter.links[param.id] }),
    ),
    ...Object.entries(filter.configure).map(
      ([id, value]): Control => ({
        ...{ source: 'configure', id, label: id, type: 'text', hidden: false },
        ...{ value, text: value, description: 'A configure key' },
      }),
    ),
  ];
}

/** Returns the value one step up (1) or down (-1), or undefined for a file or text. */
export function stepped(
  control: Control,
  direction: number,
  stepSize: StepSize,
): ParamValue | undefined {
  const { type, value, choices = [] } = control;
  if (type === 'number') return nextValue(control, Number(value), direction, stepSize);
  if (type === 'toggle') return direction > 0;
  const index = choices.indexOf(String(value)) + direction;
  return choices[Math.max(0, Math.min(choices.length - 1, index))];
}

/** Converts a typed number with a decimal comma or a `k` suffix to the form the player parses. */
export function typedNumber(text: string, unit = ''): string {
  const plain = text.trim().replace(/^([-+−]?(?:0|\d*(?=,(?!\d{3}\b)))),(?=\d)/, '$1.');
  const [, digits, rest] = /^([-+]?[\d.]+)\s*k\s*(.*)$/i.exec(plain) ?? [];
  const hasPrefix = digits && ['', unit.toLowerCase()].includes(rest.toLowerCase());
  return hasPrefix && !/^k/i.test(unit) ? String(Number(`${digits}e3`)) : plain;
}

/** Returns a control's help line: its description, range and default, or its link. */
export function helpFor(control: Control): string {
  const { type, min = 0, max = 1, unit, description, default: usual, link, text } = control;
  const short = (value: unknown): number => Number(Number(value).toPrecision(6));
  if (link) {
    const ends = `${short(link.min ?? min)} to ${short(link.max ?? max)}${unit ? ` ${unit}` : ''}`;
    const range = type === 'number' ? `, ${ends}` : '';
    return `Follows ${link.source}${range} · its unlinked value is ${text}`;
  }
  const facts = [description];
  if (type === 'number')
    facts.push(
      `${short(min)} to ${short(max)}${unit ? ` ${unit}` : ''}`,
      `default ${short(usual)}`,
    );
  else if (type === 'toggle') facts.push(`default ${usual ? 'on' : 'off'}`);
  else if (usual) facts.push(`default ${usual}`);
  return facts.filter(Boolean).join(' · ');
}
