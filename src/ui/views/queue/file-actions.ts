import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { expandHome } from '../../../system/folders.js';
import { askForInput, completePath } from '../../path-prompt.js';
import type { Actions, Context } from '../../view.js';
import { confirm } from './confirm.js';

/** The keys that add files to the queue, and load and save playlists. */
export function fileActions(context: Context): Actions {
  return {
    add: {
      keys: ['a'],
      summary: 'add a file, folder, playlist or URL',
      hint: 'add',
      async run() {
        const inputs = await askForInput(context, 'Add: ');
        if (inputs) await context.call('queue.add', { inputs });
      },
    },
    load: {
      keys: ['O'],
      summary: 'load a playlist in place of the queue',
      async run() {
        const inputs = await askForInput(context, 'Load playlist: ');
        if (inputs) await context.call('open', { inputs });
      },
    },
    save: {
      keys: ['w'],
      summary: 'save the queue as M3U8, PLS or XSPF',
      hint: 'save',
      async run() {
        const name = (await context.prompt({ label: 'Save as: ', complete: completePath }))?.trim();
        if (!name) return;
        const path = extname(name) ? name : `${name}.m3u8`;
        const force = existsSync(expandHome(path));
        if (force && !(await confirm(context, `Replace ${path}?`, 'overwrite the file'))) return;
        context.say(`saved ${await context.call('queue.save', { path, force })}`);
      },
    },
  };
}
