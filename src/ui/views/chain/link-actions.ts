import type { FilterStatus } from '../../../chain-editor/status.js';
import type { Actions, Context } from '../../view.js';
import { type Control, typedNumber } from './controls.js';
import type { Cursor } from './cursor.js';
import type { LiveChain } from './live-chain.js';

const MIDI = 'midi.cc';

async function askForSource(
  context: Context,
  others: FilterStatus[],
  { label, link }: Control,
): Promise<string | undefined> {
  const items = [
    ...others.flatMap(({ id, controllers, description }) =>
      controllers.map((name) => ({ label: `${id}.${name}`, detail: description })),
    ),
    { label: MIDI, detail: 'A MIDI controller, from a file or live' },
  ].map((item) => ({ ...item, value: item.label }));
  if (items.length === 1) context.say('Add an lfo or envelope filter for more sources');
  const knob = link?.source.startsWith(MIDI) ? link.source.slice(MIDI.length) : undefined;
  const present = items.findIndex(({ value }) => value === (knob ? MIDI : link?.source));
  const title = `Link ${label} to`;
  const source = await context.pick({ title, items, selected: Math.max(0, present) });
  if (source !== MIDI) return source;
  const text = await context.prompt({ label: 'MIDI CC, as 74 or 74/CHANNEL: ', text: knob });
  return text?.trim() ? MIDI + text.replace(/\s|cc/gi, '') : undefined;
}

/** Asks for a link's range, as `:MIN..MAX`. Returns '' for the full range, undefined on cancel. */
async function askForRange(context: Context, control: Control): Promise<string | undefined> {
  const { type, min, max, unit = '', link } = control;
  if (type !== 'number') return '';
  const label = `Range (${min}..${max}${unit && ` ${unit}`} if empty): `;
  const present = link?.min === undefined ? '' : `${link.min}..${link.max}`;
  const text = (await context.prompt({ label, text: present }))?.trim();
  if (!text) return text;
  const bare = (end: string): string => {
    const number = typedNumber(end, unit);
    const hasUnit = number.toLowerCase().endsWith(unit.toLowerCase());
    return hasUnit ? number.slice(0, number.length - unit.length).trim() : number;
  };
  return `:${text
    .split(/\.\.|\sto\s/)
    .map(bare)
    .join('..')}`;
}

/** The keys that link the selected parameter to a controller, and unlink it. */
export function linkActions(context: Context, chain: LiveChain, cursor: Cursor): Actions {
  const { filter, control } = cursor;
  const onControl = (act: (control: Control, target: string) => Promise<void>) => () =>
    filter && control ? act(control, `${filter.id}.${control.id}`) : cursor.enter();
  const canFollow = control?.source === 'param' && !['file', 'text'].includes(control.type);
  return {
    link: {
      keys: ['m'],
      summary: 'link the parameter to a controller or a MIDI CC',
      hint: canFollow ? 'link' : undefined,
      run: onControl(async (chosen, target) => {
        if (!canFollow) return context.say(`${chosen.label} cannot be linked`);
        const others = chain.filters.filter(({ id }) => id !== filter?.id);
        const source = await askForSource(context, others, chosen);
        const range = source && (await askForRange(context, chosen));
        if (range === undefined) return;
        await context.call('chain.link', { link: `${source}=${target}${range}` });
        context.say(`${target} follows ${source}; ${context.keyFor('unlink')} unlinks it`);
      }),
    },
    unlink: {
      keys: ['M'],
      summary: 'unlink the parameter',
      hint: control?.link && 'unlink',
      run: onControl(async (_, target) => {
        await context.call('chain.unlink', { target });
        context.say(`${target} is no longer linked`);
      }),
    },
  };
}
