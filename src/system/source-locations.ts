/** The folders of an absolute path, where it starts an error as `PATH:LINE: ` or `PATH:LINE:COL: `. */
const FOLDERS = /(?<=^ *|: )(?:[A-Za-z]:)?[\\/][^:\n]*[\\/](?=[^\\/:\n]+:\d+(?::\d+)?: )/gm;

/**
 * Shortens each source location in an error to the file's name and line, so that the message fits
 * beside it in a narrow terminal.
 */
export function withShortLocations(text: string): string {
  return text.replace(FOLDERS, '');
}
