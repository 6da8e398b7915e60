/** What a file says of itself. */
export interface Tags {
  title?: string;
  artist?: string;
  album?: string;
  /** In seconds. */
  duration?: number;
}

/** A file whose tags cannot be read may still play, so it simply has none. */
export async function readTags(path: string): Promise<Tags> {
  try {
    const { parseFile } = await import('music-metadata');
    const { common, format } = await parseFile(path, { skipCovers: true });
    const { title, artist, album } = common;
    return { title, artist, album, duration: format.duration };
  } catch {
    return {};
  }
}
