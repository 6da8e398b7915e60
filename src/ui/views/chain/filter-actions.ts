import { existsSync } from 'node:fs';
import type { FilterStatus } from '../../../chain-editor/status.js';
import { expandHome } from '../../../system/folders.js';
import type { Actions, Context } from '../../view.js';
import { chooseFilter, typeFilter } from './add-filter.js';
import { compareActions } from './compare-actions.js';
import type { Cursor } from './cursor.js';
import { historyActions } from './history-actions.js';
import type { LiveChain } from './live-chain.js';
import { openPluginUi } from './plugin-ui.js';

async function loadPreset(context: Context): Promise<void> {
  const items = (await context.call('preset.list')).map((name) => ({ label: name, value: name }));
  if (items.length === 0)
    return context.say(`No presets yet: ${context.keyFor('save-preset')} saves this chain as one`);
  const name = await context.pick({ title: 'Load a preset', items });
  if (name === undefined) return;
  await context.call('preset.load', { name });
  context.say(`Loaded the preset ${name}`);
}

async function savePreset(context: Context): Promise<void> {
  const saved = async (start: string): Promise<string[]> =>
    (await context.call('preset.list')).filter((name) => name.startsWith(start));
  const name = (await context.prompt({ label: 'Save the chain as: ', complete: saved }))?.trim();
  if (!name) return;
  const isFile = /[\\/]|\.json$/i.test(name);
  if (isFile ? existsSync(expandHome(name)) : (await saved(name)).includes(name)) {
    const answer = await context.prompt({
      label: `Replace the ${isFile ? 'file' : 'preset'} ${name}? (y/n) `,
    });
    if (!/^y/i.test(answer ?? '')) return;
  }
  context.say(`Saved ${await context.call('preset.save', { name })}`);
}

/** The keys that edit the chain and the selected filter. They work in both panes. */
export function filterActions(context: Context, chain: LiveChain, cursor: Cursor): Actions {
  const onFilter = (edit: (filter: FilterStatus) => unknown) => () =>
    chain.queueEdit(() => cursor.filter && edit(cursor.filter));
  const move = (by: number) =>
    onFilter(async ({ id }) => {
      const index = cursor.filterList.selected + by;
      if (index < 0 || index >= chain.filters.length) return;
      await context.call('chain.move', { id, index });
      cursor.goTo(id);
    });
  const add = (ask: typeof chooseFilter) => async () => {
    const { spec, isInstrument } = await ask(context);
    if (spec === undefined) return;
    await chain.queueEdit(async () => {
      // Without an index, the player puts an instrument first, so its sound passes every filter.
      const below = cursor.filter ? cursor.filterList.selected + 1 : 0;
      const index = isInstrument ? undefined : below;
      cursor.goTo(await context.call('chain.add', { spec, index }));
    });
  };
  return {
    add: {
      keys: ['a'],
      summary: 'add a filter or an instrument',
      hint: 'add',
      run: add(chooseFilter),
    },
    'add-typed': { keys: ['A'], summary: 'add a filter by its path or SPEC', run: add(typeFilter) },
    remove: {
      keys: ['d', 'delete'],
      summary: 'remove the filter',
      hint: 'remove',
      run: onFilter(async ({ id }) => {
        await context.call('chain.remove', { id });
        cursor.leave();
        context.say(`Removed ${id}; ${context.keyFor('restore')} puts it back`);
      }),
    },
    restore: {
      keys: cursor.control ? ['U'] : ['u', 'U'],
      summary: 'restore the last removed filter',
      run: () =>
        chain.queueEdit(async () => {
          const id = await context.call('chain.restore');
          cursor.goTo(id);
          context.say(`Restored ${id}`);
        }),
    },
    'move-down': { keys: ['J'], summary: 'move the filter down', run: move(1) },
    'move-up': { keys: ['K'], summary: 'move the filter up', run: move(-1) },
    bypass: {
      keys: ['b'],
      summary: 'bypass the filter, or enable it again',
      hint: 'bypass',
      run: onFilter(({ id }) => context.call('chain.bypass', { id })),
    },
    ...compareActions(context, cursor),
    ...historyActions(context, chain),
    reload: {
      keys: ['ctrl-r'],
      summary: 'reload the filter',
      run: onFilter(async ({ id }) => {
        await context.call('chain.reload', { id });
        context.say(`Reloaded ${id}`);
      }),
    },
    'open-ui': {
      keys: ['e'],
      summary: "open the filter's own UI",
      hint:
        cursor.filter?.hasTerminalUi || cursor.filter?.name.startsWith('dssi:') ? 'UI' : undefined,
      run: onFilter((filter) => openPluginUi(context, filter)),
    },
    'close-ui': {
      keys: ['E'],
      summary: "close the filter's own UIs",
      run: onFilter(({ id }) => context.call('chain.ui', { id, action: 'quit' })),
    },
    'load-preset': {
      keys: ['p'],
      summary: 'load a preset',
      hint: 'presets',
      run: () => loadPreset(context),
    },
    'save-preset': {
      keys: ['w'],
      summary: 'save the chain as a preset',
      run: () => savePreset(context),
    },
  };
}
