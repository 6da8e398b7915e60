import { command } from './command.js';

/** The commands that choose the sound device. */
export const OUTPUT_COMMANDS = {
  'output.list': command({
    summary: 'list the sound devices',
    run: (session) => session.listOutputs(),
  }),
  'output.set': command({
    summary: 'play on another output or device, from the same position',
    args: { spec: 'text' },
    run: (session, { spec, cwd }) => session.setOutput(spec, cwd),
  }),
};
