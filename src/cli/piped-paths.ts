import { UsageError } from '../system/errors.js';
import { nameOfBytes } from '../system/file-names.js';
import { MAX_TEXT_BYTES } from '../system/text-file.js';
import { isInheritedPath } from '../tags/entry.js';

const PIPE_ADVICE = 'to play audio from a pipe, run chainplay -, or give the running player a FIFO';

async function pathsOnStdin(): Promise<string[]> {
  if (process.stdin.isTTY)
    throw new UsageError('- reads paths from a pipe, as in: ls *.flac | chainplay ctl add -');
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    length += chunk.length;
    if (chunk.includes(0) || length > MAX_TEXT_BYTES)
      throw new UsageError(
        `standard input is not a list of paths, one on each line; ${PIPE_ADVICE}`,
      );
    chunks.push(chunk);
  }
  const text = nameOfBytes(Buffer.concat(chunks)).replace(/^\uFEFF/, '');
  const paths = text.split(/[\r\n]+/).filter((line) => line.trim());
  if (paths.length === 0) throw new Error('standard input has no paths');
  return paths;
}

/**
 * Replaces `-` among the inputs of a `ctl` command with the paths on standard input. Refuses a path
 * such as `/dev/fd/63`, which in the player would name one of the player's own open files.
 */
export async function withPipedPaths(inputs: readonly string[]): Promise<string[]> {
  const inherited = inputs.find(isInheritedPath);
  if (inherited)
    throw new UsageError(`the running player cannot read ${inherited}; ${PIPE_ADVICE}`);
  const piped = inputs.includes('-') ? await pathsOnStdin() : [];
  return inputs.flatMap((input) => (input === '-' ? piped : input));
}
