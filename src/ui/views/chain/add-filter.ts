import { completePath } from '../../complete-path.js';
import type { Context } from '../../view.js';

/** With no SPEC, the user has escaped. */
interface Choice {
  spec?: string;
  isInstrument?: boolean;
}

const escaped = (text: string): string => text.replaceAll(',', '\\,');

/** The SPEC of `name` with what the user gives for each required parameter; none on escape. */
async function completed(context: Context, name: string): Promise<string | undefined> {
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

/** Lets the user choose among all the filters and instruments that the player can load. */
export async function chooseFilter(context: Context): Promise<Choice> {
  const items = (await context.call('plugins'))
    .filter(({ kind }) => kind === 'filter' || kind === 'instrument')
    .map(({ name, kind, description = '' }) => {
      const isInstrument = kind === 'instrument';
      const detail = isInstrument ? `Instrument · ${description}` : description;
      return { label: name, detail, value: { name, isInstrument } };
    });
  const picked = await context.pick({ title: 'Add a filter or an instrument', items });
  return picked ? { ...picked, spec: await completed(context, picked.name) } : {};
}

/** Asks for a SPEC, which may be the path of a plugin outside the plugin folders. */
export async function typeFilter(context: Context): Promise<Choice> {
  const text = (await context.prompt({ label: 'Add filter: ', complete: completePath }))?.trim();
  if (!text) return {};
  return { spec: text.includes(',') ? text : await completed(context, text) };
}
