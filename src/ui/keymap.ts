import type { Config } from '../system/config.js';
import { causeOf } from '../system/errors.js';
import { graphemesOf } from './cells.js';
import { parseCommand } from './command-line.js';
import type { Action, Actions } from './view.js';

const NAMED =
  /^(enter|space|escape|tab|backspace|up|down|left|right|pageup|pagedown|home|end|insert|delete|f[1-9]|f1[0-2])$/;
const MODIFIERS = ['ctrl-', 'alt-', 'shift-'];
const UNBOUND = 'none';

/** Converts a key name from the config file to the form that input.ts reports, if it is valid. */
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

/** An action and the keys currently bound to it. */
export interface Binding {
  name: string;
  action: Action;
  keys: string[];
  isGlobal: boolean;
}

/** Merges the `[keys]` tables of the config file with the default keys (see key-bindings.ts). */
export class Keymap {
  private readonly globals: Actions;
  private readonly runCommand: (line: string) => unknown;
  /**
   * The user's bindings for each view, from key to action or command. Global ones are under `''`.
   */
  private readonly userBindings = new Map<string, Map<string, string>>();

  constructor(globals: Actions, runCommand: (line: string) => unknown) {
    this.globals = globals;
    this.runCommand = runCommand;
  }

  /** Reads the user's bindings, and reports mistakes through `config.addProblem`. */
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
      this.userBindings.set(view, keys);
      for (const [written, target] of Object.entries(table)) {
        const key = normalizeKey(written);
        const problem = key ? this.problemWith(target, tables) : `"${written}" is not a key name`;
        if (problem) config.addProblem([...path, written], problem);
        else keys.set(key as string, target);
      }
    }
  }

  /** Lists the actions available in a view: its own, the global ones, then the user's commands. */
  bindings(view: string, actions: Actions): Binding[] {
    const listed = (table: Actions, isGlobal: boolean): Binding[] =>
      Object.entries(table).map(([name, action]) => ({ name, action, keys: [], isGlobal }));
    const all = [...listed(actions, false), ...listed(this.globals, true)];
    const taken = new Set<string>();
    const bind = (key: string, binding?: Binding): void => {
      if (!taken.has(key)) binding?.keys.push(key);
      taken.add(key);
    };
    for (const scope of [view, '']) {
      for (const [key, target] of this.userBindings.get(scope) ?? []) {
        if (!all.some(({ name }) => name === target) && !this.problemWith(target, [])) {
          const action = { keys: [], summary: target, run: () => this.runCommand(target) };
          if (target === UNBOUND) bind(key);
          else all.push({ name: target, action, keys: [], isGlobal: !scope });
        }
        const binding = all.find(({ name }) => name === target);
        if (binding) bind(key, binding);
      }
    }
    for (const binding of all) for (const key of binding.action.keys) bind(key, binding);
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

/** Formats a key name for display. */
export const keyLabel = (key: string): string =>
  key.replace(/\b(left|right|up|down)$/, (name) => SYMBOLS[name]);
