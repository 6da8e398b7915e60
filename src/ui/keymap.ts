import type { Config } from '../system/config.js';
import { causeOf } from '../system/errors.js';
import { graphemesOf } from './cells.js';
import { parseCommand } from './command-line.js';
import type { Action, Actions } from './view.js';

const NAMED =
  /^(enter|space|escape|tab|backspace|up|down|left|right|pageup|pagedown|home|end|insert|delete|f[1-9]|f1[0-2])$/;
const MODIFIERS = ['ctrl-', 'alt-', 'shift-'];
const UNBOUND = 'none';

/** A key as the terminal's input names it, or nothing when there is no such key. */
function normalizeKey(written: string): string | undefined {
  const [, start, rest] = /^((?:(?:ctrl|alt|shift)[-+])*)(.*)$/is.exec(written) ?? [];
  const held = MODIFIERS.filter((name) => start.toLowerCase().includes(name.slice(0, -1)));
  if (rest === ' ') return `${held.join('')}space`;
  if (NAMED.test(rest.toLowerCase())) return held.join('') + rest.toLowerCase();
  if (graphemesOf(rest).length !== 1) return undefined;
  if (held.includes('ctrl-')) return `ctrl-${rest.toLowerCase()}`;
  const letter = held.includes('shift-') ? rest.toUpperCase() : rest;
  return (held.includes('alt-') ? 'alt-' : '') + letter;
}

/** An action with the keys that reach it now. */
export interface Binding {
  name: string;
  action: Action;
  keys: string[];
  isGlobal: boolean;
}

/** The default keys of the actions, with the user's over them. */
export class Keymap {
  private readonly globals: Actions;
  private readonly runCommand: (line: string) => unknown;
  /** Key → action or command, by view; those for everywhere are under the empty name. */
  private readonly chosen = new Map<string, Map<string, string>>();

  constructor(globals: Actions, runCommand: (line: string) => unknown) {
    this.globals = globals;
    this.runCommand = runCommand;
  }

  /** Takes the user's keys. Mistakes go to the config's problems. */
  load(config: Config, views: ReadonlyMap<string, { actions: Actions }>): void {
    for (const [view, table] of [['', config.keys] as const, ...Object.entries(config.viewKeys)]) {
      const path = view ? ['keys', view] : ['keys'];
      if (view && !views.has(view)) {
        config.addProblem(
          path,
          `there is no view "${view}"; there are ${[...views.keys()].join(', ')}`,
        );
        continue;
      }
      const tables = [...views].flatMap(([name, { actions }]) =>
        !view || name === view ? [actions] : [],
      );
      const keys = new Map<string, string>();
      this.chosen.set(view, keys);
      for (const [written, target] of Object.entries(table)) {
        const key = normalizeKey(written);
        const problem = key ? this.problemWith(target, tables) : `"${written}" is no key`;
        if (problem) config.addProblem([...path, written], problem);
        else keys.set(key as string, target);
      }
    }
  }

  /** Every action that can be used in a view: its own, the global ones, then the user's commands. */
  bindings(view: string, actions: Actions): Binding[] {
    const listed = (table: Actions, isGlobal: boolean): Binding[] =>
      Object.entries(table).map(([name, action]) => ({ name, action, keys: [], isGlobal }));
    const all = [...listed(actions, false), ...listed(this.globals, true)];
    const taken = new Set<string>();
    const give = (key: string, binding?: Binding): void => {
      if (!taken.has(key)) binding?.keys.push(key);
      taken.add(key);
    };
    for (const scope of [view, '']) {
      for (const [key, target] of this.chosen.get(scope) ?? []) {
        if (!all.some(({ name }) => name === target) && !this.problemWith(target, [])) {
          const action = { keys: [], summary: target, run: () => this.runCommand(target) };
          if (target === UNBOUND) give(key);
          else all.push({ name: target, action, keys: [], isGlobal: !scope });
        }
        const binding = all.find(({ name }) => name === target);
        if (binding) give(key, binding);
      }
    }
    for (const binding of all) for (const key of binding.action.keys) give(key, binding);
    return all;
  }

  private problemWith(target: string, tables: Actions[]): string | undefined {
    if (target === UNBOUND) return undefined;
    if ([this.globals, ...tables].some((table) => Object.hasOwn(table, target))) return undefined;
    try {
      parseCommand(target);
      return undefined;
    } catch (error) {
      const cause = causeOf(error);
      return cause.startsWith('there is no command')
        ? `"${target}" is no action or command; the help on ? names the actions`
        : cause;
    }
  }
}

const SYMBOLS: Record<string, string> = { left: '←', right: '→', up: '↑', down: '↓' };

/** A key as the screen shows it. */
export const keyLabel = (key: string): string =>
  key.replace(/\b(left|right|up|down)$/, (name) => SYMBOLS[name]);
