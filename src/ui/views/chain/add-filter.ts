import { completePath } from '../../complete-path.js';
import type { Context } from '../../view.js';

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

/** Lets the user choose among all the filters that the player can load. Resolves to a SPEC. */
export async function chooseFilter(context: Context): Promise<string | undefined> {
  const items = (await context.call('plugins'))
    .filter(({ kind }) => kind === 'filter')
    .map(({ name, description }) => ({ label: name, detail: description, value: name }));
  const name = await context.pick({ title: 'Add a filter', items });
  return name === undefined ? undefined : completed(context, name);
}

/** Asks for a SPEC, which may be the path of a plugin outside the plugin folders. */
export async function typeFilter(context: Context): Promise<string | undefined> {
  const text = (await context.prompt({ label: 'Add filter: ', complete: completePath }))?.trim();
  if (!text) return undefined;
  return text.includes(',') ? text : completed(context, text);
}
