import type { Actions, Context } from '../../view.js';
import type { Cursor } from './cursor.js';

/** The keys that compare two sounds at the same loudness. */
export function compareActions(context: Context, cursor: Cursor): Actions {
  const tell = (name: string | null): void => {
    if (name === null) return;
    const [next, end] = ['compare', 'end-compare'].map((action) => context.keyFor(action));
    context.say(`Hearing ${name}, matched in loudness; ${next} switches, ${end} ends`);
  };
  return {
    compare: {
      keys: ['c'],
      summary: 'compare with the dry sound, or switch sounds',
      hint: 'compare',
      run: async () => tell(await context.call('chain.compare', {})),
    },
    'compare-filter': {
      keys: ['C'],
      summary: 'compare with and without the filter',
      async run() {
        if (cursor.filter) tell(await context.call('chain.compare', { id: cursor.filter.id }));
      },
    },
    'compare-preset': {
      keys: ['P'],
      summary: 'compare with a preset',
      async run() {
        const names = await context.call('preset.list');
        if (names.length === 0) return context.say('There is no preset to compare with yet');
        const items = names.map((name) => ({ label: name, value: name }));
        const name = await context.pick({ title: 'Compare with a preset', items });
        if (name !== undefined) tell(await context.call('preset.compare', { name }));
      },
    },
    'end-compare': {
      keys: ['X'],
      summary: 'end the comparison',
      async run() {
        await context.call('chain.uncompare');
        context.say('Hearing the chain at its own level');
      },
    },
  };
}
