import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../../bin/chainplay.js', import.meta.url));

/** One word for a shell. */
export const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;
