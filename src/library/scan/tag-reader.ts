import { RpcClient } from '../../system/rpc-client.js';
import type { FileTags } from './file-tags.js';
import type { TagThread } from './tag-thread.js';

const TIMEOUT_MS = 60_000;

/** Reads tags in a thread that can be ended, so that no damaged file can crash or stall a scan. */
export class TagReader {
  private thread?: RpcClient<TagThread>;

  /** Read one file at a time: a file that ends the thread fails every read in progress. */
  async read(path: string): Promise<FileTags> {
    if (!this.thread || this.thread.hasEnded) {
      this.thread = RpcClient.inThread(new URL('./tag-thread.js', import.meta.url), {
        timeoutMs: TIMEOUT_MS,
        resourceLimits: { maxOldGenerationSizeMb: 512 },
      });
    }
    return this.thread.call('readFileTags', path);
  }

  close(): void {
    void this.thread?.close();
  }
}
