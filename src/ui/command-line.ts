import { argumentsOf, COMMANDS, type Method } from '../remote/commands.js';
import { type Call, parseWords } from '../remote/words.js';
import { UsageError } from '../system/errors.js';
import { pickDevice } from './device-picker.js';
import { completePath } from './path-prompt.js';
import { resultRows } from './result-rows.js';
import type { Context } from './view.js';

const WORD = /(?:"[^"]*"|'[^']*'|\\.|\S)+/g;
const NAMES = Object.keys(COMMANDS)
  .filter((method) => !method.endsWith('subscribe'))
  .map((method) => method.replace('.', ' '));

/**
 * Removes quotes and backslashes as a shell does, but keeps an unmatched quote, and the `\,` that
 * escapes a comma in a SPEC.
 */
const unquoted = (word: string): string =>
  word.replace(/"([^"]*)"|'([^']*)'|\\([ "'\\])/g, (_, double, single, escaped) =>
    String(double ?? single ?? escaped),
  );

/** Parses a command line in the syntax of `chainplay ctl`. */
export function parseCommand(line: string): Call {
  const call = parseWords((line.match(WORD) ?? []).map(unquoted));
  if (call.method.endsWith('subscribe'))
    throw new UsageError('subscribe works only in chainplay ctl');
  return call;
}

/** Runs a command, and shows its result if it has one. */
export async function runCommand(context: Context, line: string): Promise<void> {
  const { method, params } = parseCommand(line);
  if (method === 'output.list') return pickDevice(context);
  const result: unknown = await context.call(method, params);
  if (result === null) return;
  if (method === 'rating') return context.say(`rating: ${Object(result).rating}`);
  if (typeof result === 'object') {
    const items = resultRows(method, result).map((row) => ({ ...row, value: null }));
    await context.pick({ title: line, items });
  } else context.say(`${method.replace('.', ' ')}: ${result}`);
}

/** Returns the completions of `line`: command names, or a command's paths, filters or presets. */
export async function completeCommand(context: Context, line: string): Promise<string[]> {
  const name = NAMES.find((each) => line.startsWith(`${each} `));
  if (!name) return NAMES.filter((each) => each.startsWith(line)).map((each) => `${each} `);
  const last = [...line.matchAll(WORD)].find((word) => word.index + word[0].length === line.length);
  const [before, typed] = [line.slice(0, last?.index), unquoted(last?.[0] ?? '')];
  const words = await wordsFor(context, name.replace(' ', '.') as Method, typed);
  return words
    .filter((word) => word.startsWith(typed))
    .map((word) => before + word.replace(/[ "'\\]/g, '\\$&'));
}

async function wordsFor({ call, status }: Context, method: Method, typed: string) {
  const [first] = argumentsOf(method);
  if (method.startsWith('playlist.')) {
    const names = (await call('playlist.list')).map(({ name }) => name);
    return method === 'playlist.add' ? [...names, ...(await completePath(typed))] : names;
  }
  if (method.startsWith('preset.')) return call('preset.list');
  if (method.startsWith('chain.') && first?.name === 'id') return status.chain.map(({ id }) => id);
  if (method === 'chain.add' && !/^[.~/]/.test(typed))
    return (await call('plugins')).filter(({ kind }) => kind === 'filter').map(({ name }) => name);
  return ['inputs', 'path', 'spec'].includes(first?.name) ? completePath(typed) : [];
}
