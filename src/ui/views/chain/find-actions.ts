import type { Actions, Context } from '../../view.js';
import { startsGroup } from './controls.js';
import type { Cursor } from './cursor.js';

/** A filter with more controls than this shows the key for searching them. */
const MANY_CONTROLS = 20;

/** The keys that reach a parameter of a filter that has hundreds. */
export function findActions(context: Context, cursor: Cursor): Actions {
  const goTo = (index: number): void => {
    cursor.enter();
    cursor.controlList.reveal(index);
  };

  const search = async (): Promise<void> => {
    const { filter, controls } = cursor;
    if (!filter || controls.length === 0) return;
    const items = controls.map((control) => {
      const { label, group, id, text } = control;
      const detail = [group, id !== label && id, text].filter(Boolean).join(' · ');
      return { label, detail, value: control };
    });
    const found = await context.pick({ title: `Find a parameter of ${filter.id}`, items });
    // Another client may have edited the chain while the list was open.
    if (!found || cursor.filter?.id !== filter.id) return;
    const index = cursor.controls.findIndex(
      ({ id, source }) => id === found.id && source === found.source,
    );
    if (index >= 0) goTo(index);
  };

  const stepGroup = (direction: 1 | -1) => (): void => {
    const { controls, controlList } = cursor;
    for (let index = controlList.selected + direction; controls[index]; index += direction) {
      if (index > 0 && !startsGroup(controls, index)) continue;
      goTo(index);
      return;
    }
  };

  return {
    search: {
      keys: ['/'],
      summary: 'find a parameter',
      hint: cursor.controls.length > MANY_CONTROLS ? 'find' : undefined,
      run: search,
    },
    'next-group': { keys: ['}'], summary: 'go to the next group', run: stepGroup(1) },
    'previous-group': { keys: ['{'], summary: 'go to the previous group', run: stepGroup(-1) },
  };
}
