import { setTimeout as delay } from 'node:timers/promises';
import { completePath } from '../../path-prompt.js';
import type { Context } from '../../view.js';

/** How long to wait for the plugin list. It must be shorter than the wait in input-queue.ts. */
const MAX_WAIT_MS = 150;

/** The plugin that the user chose. `spec` is undefined if the user cancelled. */
interface Choice {
  spec?: string;
  isInstrument?: boolean;
}

/** The picker's entry that asks for a path. No plugin has an empty name. */
const FILE_ITEM = {
  label: 'file…',
  detail: 'An AutoEq, Equalizer APO, CamillaDSP, EasyEffects or impulse file',
  value: { name: '', isInstrument: false },
};

const escaped = (text: string): string => text.replaceAll(',', '\\,');

/** Asks for each required parameter of a plugin. Returns its SPEC, or undefined on cancel. */
async function askForSpec(context: Context, name: string): Promise<string | undefined> {
  let spec = escaped(name);
  for (const { id, type, label, description } of await context.call('chain.needs', { name })) {
    if (description) context.say(description);
    const complete = type === 'file' ? completePath : undefined;
    const text = await context.prompt({ label: `${name} ${label}: `, complete });
    if (!text) return undefined;
    spec += `,${id}=${escaped(text)}`;
  }
  return spec;
}

async function listedFilters(context: Context) {
  const plugins = (await context.call('plugins'))
    .filter(({ kind }) => kind === 'filter' || kind === 'instrument')
    .map(({ name, kind, description = '' }) => {
      const isInstrument = kind === 'instrument';
      const detail = isInstrument ? `Instrument · ${description}` : description;
      return { label: name, detail, value: { name, isInstrument } };
    });
  return [...plugins, FILE_ITEM];
}

/** Lets the user choose among all the filters and instruments that the player can load. */
export async function chooseFilter(context: Context): Promise<Choice> {
  const listing = listedFilters(context);
  // A first scan can take seconds, and letters typed meanwhile must not act as the view's keys.
  const items = await Promise.race([listing, delay(MAX_WAIT_MS, undefined)]);
  const title = 'Add a filter or an instrument';
  const choice = context.pick(items ? { title, items } : { title, items: [], awaited: listing });
  const [picked] = await Promise.all([choice, listing]);
  if (picked?.name === '') return typeFilter(context);
  return picked ? { ...picked, spec: await askForSpec(context, picked.name) } : {};
}

/** Asks for a SPEC, which may be the path of a plugin, or of an EQ or impulse file. */
export async function typeFilter(context: Context): Promise<Choice> {
  const text = (await context.prompt({ label: 'Add filter: ', complete: completePath }))?.trim();
  if (!text) return {};
  return { spec: text.includes(',') ? text : await askForSpec(context, text) };
}
