import { extname } from 'node:path';
import { existsSync } from '../../../system/file-system.js';
import { expandHome } from '../../../system/folders.js';
import { askForInput, completePath } from '../../path-prompt.js';
import type { Actions, Context } from '../../view.js';
import { confirm } from './confirm.js';

/** Text with a slash or a playlist's extension is a path. Any other text names a playlist. */
const isPath = (text: string): boolean => /[/\\]|\.(m3u8?|pls|xspf)$/i.test(text);

/** The keys that add files to the queue, and load and save playlists. */
export function fileActions(context: Context): Actions {
  const { call } = context;
  const names = async (): Promise<string[]> =>
    (await call('playlist.list')).map(({ name }) => name);

  async function complete(text: string): Promise<string[]> {
    const named = (await names().catch(() => [])).filter((name) => name.startsWith(text));
    return [...named, ...(await completePath(text))];
  }

  async function saveFile(text: string): Promise<void> {
    const path = extname(text) ? text : `${text}.m3u8`;
    const force = existsSync(expandHome(path));
    if (force && !(await confirm(context, `Replace ${path}?`, 'overwrite the file'))) return;
    context.say(`saved ${await call('queue.save', { path, force })}`);
  }

  async function saveNamed(name: string): Promise<void> {
    const exists = (await names()).includes(name);
    if (exists && !(await confirm(context, `Replace ${name}?`, 'overwrite the playlist'))) return;
    await call('playlist.save', { name });
    context.say(`saved the playlist ${name}`);
  }

  return {
    add: {
      keys: ['a'],
      summary: 'add a file, folder, playlist or URL',
      hint: 'add',
      async run() {
        const inputs = await askForInput(context, 'Add: ');
        if (inputs) await call('queue.add', { inputs });
      },
    },
    load: {
      keys: ['O'],
      summary: 'load a playlist, by name or path, in place of the queue',
      async run() {
        const [text] = (await askForInput(context, 'Load playlist: ', complete)) ?? [];
        if (!text) return;
        if ((await names()).includes(text)) return call('playlist.load', { name: text });
        // `w ./evening` writes ./evening.m3u8.
        const isShort = !existsSync(expandHome(text)) && existsSync(expandHome(`${text}.m3u8`));
        return call('open', { inputs: [isShort ? `${text}.m3u8` : text] });
      },
    },
    save: {
      keys: ['w'],
      summary: 'save the queue as a named playlist, or to a path',
      hint: 'save',
      async run() {
        const text = (await context.prompt({ label: 'Save as: ', complete }))?.trim();
        if (text) await (isPath(text) ? saveFile(text) : saveNamed(text));
      },
    },
  };
}
