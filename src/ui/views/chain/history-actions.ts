import type { Actions, Context } from '../../view.js';
import type { LiveChain } from './live-chain.js';

/** The keys that undo and redo edits of the chain, and that keep a temporary one. */
export function historyActions(context: Context, chain: LiveChain): Actions {
  return {
    undo: {
      keys: ['z'],
      summary: 'undo the last edit of the chain',
      hint: 'undo',
      run: () =>
        chain.queueEdit(async () => context.say(`Undid: ${await context.call('chain.undo')}`)),
    },
    redo: {
      keys: ['Z'],
      summary: 'redo the last undone edit',
      run: () =>
        chain.queueEdit(async () => context.say(`Redid: ${await context.call('chain.redo')}`)),
    },
    keep: {
      keys: ['ctrl-k'],
      summary: 'keep a chain that came from flags',
      async run() {
        await context.call('chain.keep');
        context.say('This is now the saved chain');
      },
    },
  };
}
