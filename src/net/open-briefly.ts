import type { OpenSource } from '../system/file-source.js';
import { parseAddress } from './address.js';
import { HttpFile } from './http-file.js';
import { get } from './request.js';
import { StallTimeout } from './stall-timeout.js';

const MAX_MS = 5000;

/** Opens a remote file on its own connection, to read tags. The connection closes after MAX_MS. */
export async function openBriefly(url: string): Promise<OpenSource> {
  const address = parseAddress(url);
  const stallTimeout = new StallTimeout({ fileGiveUpMs: 0 });
  setTimeout(() => stallTimeout.end(), MAX_MS).unref();
  try {
    const reply = await get(address, { Range: 'bytes=0-' }, stallTimeout);
    return await HttpFile.open(reply, { address, stallTimeout, warn() {} });
  } catch (error) {
    stallTimeout.end();
    throw error;
  }
}
