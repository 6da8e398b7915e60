import { RpcClient } from '../../system/rpc-client.js';
import type { Tags } from '../../tags/tags.js';
import type { TagThread } from './tag-thread.js';

const TIMEOUT_MS = 60_000;

/**
 * Reads tags in a thread that can be ended, so that no damaged file can crash or stall a scan. Make
 * one call at a time: a file that ends the thread fails every call in progress.
 */
export class TagReader {
  private thread?: RpcClient<TagThread>;

  async read(path: string): Promise<Tags> {
    return (await this.readFolders([[path]]))[0][0];
  }

  /** Reads lists of files, each of which shares a folder. */
  async readFolders(folders: string[][]): Promise<Tags[][]> {
    if (!this.thread || this.thread.hasEnded) {
      this.thread = RpcClient.inThread(new URL('./tag-thread.js', import.meta.url), {
        timeoutMs: TIMEOUT_MS,
        resourceLimits: { maxOldGenerationSizeMb: 512 },
      });
    }
    return JSON.parse(await this.thread.call('read', folders));
  }

  close(): void {
    void this.thread?.close();
  }
}
