import type { FilterStatus } from '../../../chain-editor/status.js';
import type { ParamValue } from '../../../plugin/index.js';
import { completePath } from '../../path-prompt.js';
import type { Actions, Context } from '../../view.js';
import { type Control, stepped, typedNumber } from './controls.js';
import type { Cursor } from './cursor.js';
import type { LiveChain } from './live-chain.js';
import type { StepSize } from './scale.js';

type Outcome = ParamValue | undefined;

async function askFor(context: Context, control: Control): Promise<Outcome> {
  const { type, label, value, unit, choices = [] } = control;
  if (type === 'toggle') return !value;
  if (type === 'choice') {
    const items = choices.map((choice) => ({ label: choice, value: choice }));
    const selected = Math.max(0, choices.indexOf(String(value)));
    return context.pick({ title: label, items, selected });
  }
  if (type === 'number') {
    const text = await context.prompt({ label: `${label}${unit ? ` (${unit})` : ''}: ` });
    return text?.trim() ? typedNumber(text, unit) : undefined;
  }
  const complete = type === 'file' ? completePath : undefined;
  return context.prompt({ label: `${label}: `, text: String(value), complete });
}

/** The keys that edit the selected control. In the filter list, the arrow keys still seek. */
export function controlActions(context: Context, chain: LiveChain, cursor: Cursor): Actions {
  const isInside = cursor.control !== undefined;
  const inside = <T>(value: T): T | undefined => (isInside ? value : undefined);
  const keys = (key: string, arrow: string): string[] => (isInside ? [key, arrow] : [key]);

  const onControl = (act: (control: Control, filter: FilterStatus) => unknown) => () => {
    const { filter, control } = cursor;
    return filter && control ? act(control, filter) : cursor.enter();
  };
  const set = (id: string, control: Control, value: Outcome): unknown =>
    value !== undefined && value !== control.value && chain.set(id, control, value);
  const step = (direction: number, stepSize: StepSize) =>
    onControl((control, { id }) => set(id, control, stepped(control, direction, stepSize)));

  return {
    edit: {
      keys: ['enter'],
      summary: 'open the parameters, or enter a value for one',
      hint: cursor.filter && (isInside ? 'set' : 'parameters'),
      run: onControl(async (control, { id }) => set(id, control, await askFor(context, control))),
    },
    back: {
      keys: ['escape', 'backspace'],
      summary: 'go back to the filters',
      hint: inside('back'),
      run: () => cursor.leave(),
    },
    decrease: { keys: keys('h', 'left'), summary: 'decrease the value', run: step(-1, 'normal') },
    increase: { keys: keys('l', 'right'), summary: 'increase the value', run: step(1, 'normal') },
    'decrease-much': {
      keys: keys('H', 'shift-left'),
      summary: 'decrease by a large step',
      run: step(-1, 'coarse'),
    },
    'increase-much': {
      keys: keys('L', 'shift-right'),
      summary: 'increase by a large step',
      run: step(1, 'coarse'),
    },
    'decrease-little': { keys: [','], summary: 'decrease by a small step', run: step(-1, 'fine') },
    'increase-little': { keys: ['.'], summary: 'increase by a small step', run: step(1, 'fine') },
    reset: {
      keys: isInside ? ['u'] : [],
      summary: 'reset the parameter to its default',
      hint: inside('default'),
      run: onControl((control, { id }) => set(id, control, control.default)),
    },
  };
}
