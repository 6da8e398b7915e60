import { UsageError } from '../system/errors.js';
import { parseTime } from '../system/time.js';
import type { ArgumentType } from './commands/command.js';
import { argumentsOf, COMMANDS, isMethod, type Method } from './commands.js';

/** A parsed command, ready to be sent to the player. */
export interface Call {
  method: Method;
  params: Record<string, unknown>;
}

const SWITCHES = new Map([
  ['on', true],
  ['true', true],
  ['off', false],
  ['false', false],
]);
/** Other players' names for the same commands. */
const ALIASES = new Map([
  ['prev', 'previous'],
  ['vol', 'volume'],
  ['add', 'queue.add'],
  ['clear', 'queue.clear'],
]);
/** Arguments that only programs have a use for. */
const UNLISTED = ['relative', 'continues'];
const NOT_POSITIONAL = ['flag', 'keyword', 'percentage', 'object'];
const TAKES_REST = ['texts', 'words', 'numbers', 'inputs', 'values'];

/** Returns a command's usage line, such as `chain move ID INDEX`. */
export function usageOf(method: Method): string {
  const args = argumentsOf(method);
  const takesPercentage = args.some(({ type }) => type === 'percentage');
  const words = args.flatMap(({ name, type, isOptional }, index) => {
    if (type === 'object' || type === 'percentage' || UNLISTED.includes(name)) return [];
    const special: Partial<Record<ArgumentType, string>> = {
      flag: `--${name}`,
      keyword: name,
      boolean: 'on|off',
      values: 'KEY=VALUE',
      time: 'TIME',
    };
    const word = (special[type] ?? name.toUpperCase()) + (TAKES_REST.includes(type) ? '...' : '');
    if (takesPercentage && index === 0) return `${word}|N%`;
    return isOptional ? `[${word}]` : word;
  });
  return [method.replace('.', ' '), ...words].join(' ');
}

function toNumber(word: string): number | undefined {
  return word.trim() && Number.isFinite(Number(word)) ? Number(word) : undefined;
}

/** Converts words to a value of `type`. Returns undefined when they do not fit the type. */
function toValue(type: ArgumentType, words: string[]): unknown {
  const [word] = words;
  if (type === 'text' || type === 'word') return word;
  if (type === 'boolean') return SWITCHES.get(word.toLowerCase());
  if (type === 'number' || type === 'integer') return toNumber(word);
  if (type === 'time') {
    const seconds = parseTime(word.replace(/^[-+]/, ''));
    return seconds && word.startsWith('-') ? -seconds : seconds;
  }
  if (type === 'numbers')
    return words.some((each) => toNumber(each) === undefined) ? undefined : words.map(Number);
  if (type !== 'values') return words;
  const pairs = words.map((each) => /^([^=]+)=(.*)$/s.exec(each)?.slice(1));
  return pairs.includes(undefined) ? undefined : Object.fromEntries(pairs as string[][]);
}

function methodOf(words: readonly string[]): [Method, string[]] {
  const [first = '', second = 'list'] = words;
  const dotted = `${first}.${second === 'prev' ? 'previous' : second}`;
  if (isMethod(dotted)) return [dotted, words.slice(2)];
  const named = ALIASES.get(first) ?? first;
  if (isMethod(named)) return [named, words.slice(1)];
  const all = Object.keys(COMMANDS);
  const family = all.filter((name) => name.startsWith(`${first}.`));
  const known =
    family.length > 0
      ? family.map((name) => name.replace('.', ' '))
      : new Set(all.map((name) => name.split('.')[0]));
  const typed = words.slice(0, family.length > 0 ? 2 : 1).join(' ');
  throw new UsageError(`there is no command "${typed}"; there are ${[...known].join(', ')}`);
}

/**
 * Parses a command as it is typed for `ctl` or a key binding. Throws a UsageError with its usage
 * line.
 */
export function parseWords(words: readonly string[]): Call {
  const [method, rest] = methodOf(words);
  const params: Record<string, unknown> = {};
  const args = argumentsOf(method);
  const refusal = (problem: string): Error =>
    new UsageError(`${problem}; write ${usageOf(method)}`);
  for (const { name, type } of args) {
    const word = type === 'flag' ? `--${name}` : type === 'keyword' ? name : undefined;
    const index = word ? rest.indexOf(word) : -1;
    if (index >= 0) params[name] = rest.splice(index, 1).length > 0;
  }
  if (args.some(({ name }) => name === 'relative') && /^[-+]/.test(rest[0])) params.relative = true;
  const percentage = args.find(({ type }) => type === 'percentage');
  if (percentage && rest.length === 0) throw refusal(`${args[0].name} is missing`);
  if (percentage && /^[-+]?\d*\.?\d+%$/.test(rest[0]))
    params[percentage.name] = Number.parseFloat(rest.splice(0, 1)[0]);
  for (const { name, type, isOptional } of args) {
    if (NOT_POSITIONAL.includes(type) || (isOptional && rest.length === 0)) continue;
    if (rest.length === 0) throw refusal(`${name} is missing`);
    const taken = rest.splice(0, TAKES_REST.includes(type) ? rest.length : 1);
    params[name] = toValue(type, name === 'percent' ? [taken[0].replace(/%$/, '')] : taken);
    if (params[name] === undefined) throw refusal(`"${taken.join(' ')}" is not understood`);
  }
  if (rest.length > 0) throw refusal(`"${rest[0]}" is one word too many`);
  return { method, params };
}
