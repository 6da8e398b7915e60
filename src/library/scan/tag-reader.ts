import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { FileTags } from './file-tags.js';

const MOST_MS = 60_000;

/** Reads tags in a thread that can be ended, so that no damaged file can end or stall a scan. */
export class TagReader {
  private thread?: Worker;

  /** One file at a time. */
  async read(path: string): Promise<FileTags> {
    this.thread ??= new Worker(new URL('./tag-thread.js', import.meta.url), {
      resourceLimits: { maxOldGenerationSizeMb: 512 },
    }).on('error', () => {});
    const { thread } = this;
    const timer = setTimeout(() => thread.emit('error', new Error('it took too long')), MOST_MS);
    try {
      thread.postMessage(path);
      return (await once(thread, 'message'))[0];
    } catch (error) {
      this.close();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    void this.thread?.terminate();
    this.thread = undefined;
  }
}
