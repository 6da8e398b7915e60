import { resolve } from 'node:path';
import { inRange } from '../../system/checks.js';
import { UsageError } from '../../system/errors.js';
import { expandHome } from '../../system/folders.js';
import { command } from './command.js';

/** The commands that list and edit the filter chain. */
export const CHAIN_COMMANDS = {
  'chain.list': command({
    summary: 'list the filters, with their values and CPU load',
    run: ({ engine }) => engine.chain.list(),
  }),
  'chain.add': command({
    summary: 'add a filter',
    args: { spec: 'text', index: 'integer?' },
    run: ({ engine }, { spec, index, cwd }) => engine.chain.add(spec, index, cwd),
  }),
  'chain.needs': command({
    summary: "list a plugin's required parameters",
    args: { name: 'text' },
    run: ({ engine }, { name, cwd }) => engine.plugins.requiredParams(name, cwd),
  }),
  'chain.remove': command({
    summary: 'remove a filter',
    args: { id: 'text' },
    run: ({ engine }, { id }) => engine.chain.remove(id),
  }),
  'chain.restore': command({
    summary: 'put the last removed filter back',
    run: ({ engine }) => engine.chain.restore(),
  }),
  'chain.undo': command({
    summary: 'undo the last edit of the chain',
    run: ({ engine }) => engine.chain.undo(),
  }),
  'chain.redo': command({
    summary: 'repeat the edit that was last undone',
    run: ({ engine }) => engine.chain.redo(),
  }),
  'chain.keep': command({
    summary: 'make a chain that came from flags the saved chain',
    run: (session) => session.keepChain(),
  }),
  'chain.compare': command({
    summary: 'play the dry sound in place of the chain or one filter, matched in loudness',
    args: { on: 'boolean?', id: 'text?' },
    run: ({ engine }, { on, id }) => engine.chain.compare({ on, id }),
  }),
  'chain.uncompare': command({
    summary: 'end a comparison, and return to the chain at its own level',
    run: ({ engine }) => engine.chain.endComparison(),
  }),
  'chain.move': command({
    summary: 'move a filter to an index',
    args: { id: 'text', index: 'integer' },
    run: ({ engine }, { id, index }) => engine.chain.move(id, index),
  }),
  'chain.bypass': command({
    summary: "turn a filter's bypass on or off, or toggle it",
    args: { id: 'text', on: 'boolean?' },
    run: ({ engine }, { id, on }) => engine.chain.setBypassed(id, on),
  }),
  'chain.enable': command({
    summary: 'turn the whole chain on or off, or toggle it',
    args: { on: 'boolean?' },
    run: ({ engine }, { on }) => engine.chain.setEnabled(on),
  }),
  'chain.set': command({
    summary: "set a filter's parameters",
    args: { id: 'text', values: 'values', drag: 'flag?' },
    run: ({ engine }, { id, values, cwd, drag }) => engine.chain.setParams(id, values, cwd, drag),
  }),
  'chain.program': command({
    summary: "choose one of a filter's programs",
    args: { id: 'text', program: 'text' },
    run: ({ engine }, { id, program }) => engine.chain.setProgram(id, program),
  }),
  'chain.configure': command({
    summary: "set one of a filter's free-form keys",
    args: { id: 'text', key: 'text', value: 'text' },
    run({ engine }, { id, key, value }) {
      if (/^shm_(at|de)tach$/.test(key)) throw new UsageError(`only a UI may send the key ${key}`);
      return engine.chain.configure(id, key, value);
    },
  }),
  'chain.export': command({
    summary: "write a filter's settings in its own format: peq as Equalizer APO text",
    args: { id: 'text', path: 'text', force: 'flag?' },
    async run({ engine }, { id, path, force = false, cwd = '.' }) {
      const { exportFilter } = await import('../../chain-editor/export-filter.js');
      const file = resolve(cwd, expandHome(path));
      await exportFilter(engine.chain.entries, id, file, force);
      return file;
    },
  }),
  'chain.link': command({
    summary: 'let a controller move a parameter: SOURCE.OUT=TARGET.PARAM[:MIN..MAX]',
    args: { link: 'text' },
    run: ({ engine }, { link }) => engine.chain.link(link),
  }),
  'chain.unlink': command({
    summary: 'remove the link to a parameter, given as TARGET.PARAM',
    args: { target: 'text' },
    run: ({ engine }, { target }) => engine.chain.unlink(target),
  }),
  'chain.reload': command({
    summary: 'reload a filter, even one that has failed',
    args: { id: 'text' },
    run: ({ engine }, { id }) => engine.chain.reload(id),
  }),
  'chain.ui': command({
    summary: "show, hide or quit a filter's own UI; url prints its OSC address",
    args: { id: 'text', action: 'text?', caller: 'object?' },
    run: async (session, { id, action, caller }) =>
      (await session.pluginUis()).command(id, action, caller),
  }),
  'chain.response': command({
    summary: "show a filter's gain in dB at the given frequencies",
    args: { id: 'text', frequencies: 'numbers' },
    run({ engine }, { id, frequencies }) {
      inRange('the number of frequencies', frequencies.length, 0, 1000);
      return engine.chain.response(id, frequencies) ?? null;
    },
  }),
};
