import { join } from 'node:path';
import { cacheFolder } from '../system/folders.js';

/** The version is also in the file name, so two releases never overwrite each other's cache. */
export const CACHE_VERSION = 2;

export const cachePath = (version = CACHE_VERSION): string =>
  join(cacheFolder(), `library-${version}.gz`);
