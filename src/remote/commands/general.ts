import { midiOfWords } from '../midi-words.js';
import { command } from './command.js';

/** The commands that belong to no larger group. */
export const GENERAL_COMMANDS = {
  midi: command({
    summary: 'play MIDI now: on 60 100, off 60, cc 7 90, program 5, or bytes',
    args: { message: 'words' },
    async run({ engine }, { message }) {
      for (const data of midiOfWords(message)) await engine.sendMidi(data);
    },
  }),
  plugins: command({
    summary: 'list the plugins that the player can load',
    run: ({ engine }) => engine.plugins.list(),
  }),
  // These two have no handler here: each client's Connection keeps its own subscriptions.
  subscribe: {
    summary: 'receive the events of these streams',
    args: { streams: 'texts' } as const,
  },
  unsubscribe: {
    summary: 'stop receiving the events of these streams',
    args: { streams: 'texts' } as const,
  },
  quit: command({
    summary: 'save everything and quit the player',
    run: (session) => void setImmediate(() => session.quitting.abort()),
  }),
};
