import { serve } from '../../system/rpc-server.js';
import { readFolderTags } from '../../tags/folder-tags.js';

const methods = {
  /** The result is JSON, which is quicker to pass between threads than a structured clone. */
  async read(folders: string[][]): Promise<string> {
    const all = [];
    for (const paths of folders) all.push(await readFolderTags(paths));
    return JSON.stringify(all);
  },
};
export type TagThread = typeof methods;

serve(methods);
