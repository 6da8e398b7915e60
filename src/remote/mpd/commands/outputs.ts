import { Ack } from '../ack.js';
import { unsignedOf } from '../arguments.js';
import type { MpdCommand, MpdCommands } from '../context.js';

const switching = (isOn: boolean | undefined): MpdCommand => ({
  args: [1, 1],
  async run({ server }, [id]) {
    const exists = await server.player.call('setOutput', unsignedOf(id), isOn);
    if (!exists) throw new Ack('noExist', 'No such audio output');
    server.notify('output');
  },
});

/** The commands for outputs, which here are the sound, the filters and the presets. */
export const OUTPUT_COMMANDS: MpdCommands = {
  outputs: {
    async run({ server, reply }) {
      await reply.each(await server.player.call('outputs'), ({ name, plugin, isEnabled }, id) =>
        reply.fields({ outputid: id, outputname: name, plugin, outputenabled: Number(isEnabled) }),
      );
    },
  },
  enableoutput: switching(true),
  disableoutput: switching(false),
  toggleoutput: switching(undefined),
};
