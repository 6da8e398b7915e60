import type { Command, Option } from 'commander';
import { isPath } from '../catalog/catalog.js';
import { presetNames } from '../chain-editor/preset.js';
import type { Kind } from '../plugin-runtime/declaration.js';
import { argumentsOf, COMMANDS, isMethod } from '../remote/commands.js';
import { openCatalog } from './open-catalog.js';
import type { Run } from './run.js';

interface Completion {
  words: string[];
  takesFiles?: boolean;
}

const STAGES: Kind[] = ['filter', 'instrument'];
const KINDS_BY_FLAG: Record<string, Kind[]> = {
  '--filter': STAGES,
  '--instrument': ['instrument'],
  '--decoder': ['decoder'],
  '--output': ['output'],
};

async function specs(word: string, kinds: Kind[] | undefined, run: Run): Promise<Completion> {
  const catalog = await openCatalog(run);
  const [name, ...pairs] = word.split(',');
  if (pairs.length === 0) {
    const listings = /^(ladspa|dssi|lv2):/.test(word)
      ? (await catalog.listNative()).plugins.map(({ listing }) => listing)
      : (await catalog.list()).listings;
    const names = listings.flatMap(({ name, kind }) =>
      kinds?.includes(kind) === false ? [] : name,
    );
    const others = kinds?.includes('output') ? ['auto'] : [];
    return { words: [...names, ...others], takesFiles: /^[.~/]/.test(word) || isPath(word) };
  }
  // Loading a plugin runs its code, and pressing Tab must not run an arbitrary file.
  if (isPath(name)) return { words: [], takesFiles: true };
  const { params = {} } = (await catalog.load(name)).plugin;
  const head = word.slice(0, word.lastIndexOf(',') + 1);
  const [id, value] = word.slice(head.length).split('=');
  if (value === undefined) return { words: Object.keys(params).map((key) => `${head}${key}=`) };
  const param = params[id];
  const values = param && 'choices' in param ? param.choices : [];
  return {
    words: values.map((each) => `${head}${id}=${each}`),
    takesFiles: param?.type === 'file',
  };
}

async function flagValues(option: Option, word: string, run: Run): Promise<Completion> {
  const kinds = KINDS_BY_FLAG[option.long ?? ''];
  if (kinds) return specs(word, kinds, run);
  if (option.long === '--preset') return { words: await presetNames(), takesFiles: isPath(word) };
  return { words: option.argChoices ?? [], takesFiles: /FILE|PATH|PLAYLIST/.test(option.flags) };
}

async function ctlWords(before: string[], word: string, run: Run): Promise<Completion> {
  const method = [before.slice(0, 2).join('.'), before[0] ?? ''].find(isMethod);
  if (!method) {
    const names = Object.keys(COMMANDS).map((name) => name.split('.'));
    const fitting = names.filter((parts) => before.every((each, i) => each === parts[i]));
    return { words: fitting.flatMap((parts) => parts[before.length] ?? []) };
  }
  if (method === 'chain.add') return specs(word, STAGES, run);
  if (method.startsWith('preset.')) return { words: await presetNames() };
  const takesFiles = argumentsOf(method).some(({ name }) => name === 'inputs' || name === 'path');
  return { words: [], takesFiles };
}

async function candidates(
  program: Command,
  before: string[],
  word: string,
  run: Run,
): Promise<Completion> {
  const named = (parent: Command, name?: string): Command | undefined =>
    parent.commands.find((command) => command.name() === name);
  const rest = before.filter((each) => !each.startsWith('-'));
  let command = program;
  for (let sub = named(command, rest[0]); sub; sub = named(command, rest[0])) {
    command = sub;
    rest.shift();
  }
  const subcommands = rest.length === 0 ? command.commands.map((each) => each.name()) : [];
  if (command === program) command = named(program, 'play') as Command;
  const options = [...command.options, ...(command.parent?.options ?? [])];
  const last = before.at(-1);
  const option = options.find(({ short, long }) => last && [short, long].includes(last));
  if (option?.required) return flagValues(option, word, run);
  if (word.startsWith('-')) {
    return {
      words: ['--help', ...options.flatMap(({ long, hidden }) => (hidden ? [] : (long ?? [])))],
    };
  }
  if (command.name() === 'ctl') return ctlWords(rest, word, run);
  if (command.name() === 'show') return specs(word, undefined, run);
  if (command.name() === 'check') return specs(word, STAGES, run);
  const [argument] = command.registeredArguments;
  const words = [...subcommands, ...(argument?.argChoices ?? [])];
  return { words, takesFiles: argument?.name() === 'INPUT' };
}

/** Returns the completions of the last word of a command line. */
export async function complete(program: Command, line: string, run: Run): Promise<Completion> {
  const [, ...before] = line.trimStart().split(/(?<!\\)\s+/);
  const word = before.pop() ?? '';
  const { words, takesFiles } = await candidates(program, before, word, run);
  // Leave out words with characters that a shell would treat as syntax.
  const fits = (each: string): boolean =>
    each.startsWith(word) && /^[\p{L}\d_.,:=/+-]+$/u.test(each);
  return { words: [...new Set(words)].filter(fits), takesFiles };
}
