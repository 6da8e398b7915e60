import type { ParamValue } from '../../plugin/index.js';
import type { Session } from '../../session/session.js';
import type { Entry } from '../../tags/entry.js';

/**
 * The JSON value of each type of argument. In a typed command, a list or a map takes all the
 * remaining words.
 */
export interface ArgumentValues {
  number: number;
  integer: number;
  /** Seconds, typed as `[[h:]m:]s[.frac]`. */
  time: number;
  /** Typed as `on` or `off`. */
  boolean: boolean;
  /** Typed as `--NAME`, anywhere in the command. */
  flag: boolean;
  /** Typed as its own name. */
  keyword: boolean;
  /** Typed as `N%`, in place of the first argument. A command needs one of the two. */
  percentage: number;
  text: string;
  /** Text or a number, which the command interprets. */
  word: string | number;
  texts: string[];
  numbers: number[];
  words: (string | number)[];
  /** Paths, URLs, or entries as `list --json` gives them. */
  inputs: (string | Entry)[];
  /** Typed as `key=value` pairs. */
  values: Record<string, ParamValue>;
  /** Available only in JSON; it cannot be typed. */
  object: Record<string, unknown>;
}

/** The name of a type of argument. */
export type ArgumentType = keyof ArgumentValues;

/** An argument's declared type. A trailing `?` makes the argument optional. */
export type Argument = ArgumentType | `${ArgumentType}?`;

type RequiredParams<A> = {
  [K in keyof A as A[K] extends ArgumentType ? K : never]: ArgumentValues[A[K] & ArgumentType];
};
type OptionalParams<A> = {
  [K in keyof A as A[K] extends ArgumentType
    ? never
    : K]?: A[K] extends `${infer T extends ArgumentType}?` ? ArgumentValues[T] : never;
};

/** The params that `A` declares, and `cwd`, the folder at which relative paths start. */
export type ParamsOf<A> = RequiredParams<A> & OptionalParams<A> & { cwd?: string };

/** One command: its help text, its arguments and its handler. */
export interface Command<A = Readonly<Record<string, Argument>>, R = unknown> {
  /** One line for `ctl --help` and the help screen. */
  readonly summary: string;
  /**
   * The arguments, in the order in which they are typed or given in an array. If one is named
   * `relative`, a sign before the first word sets it.
   */
  readonly args?: A;
  /** Marks an edit by the user: once the command succeeds, that queue is the one saved. */
  readonly edits?: 'queue';
  /** Carries out the command with checked params. What it returns is the reply. */
  run(session: Session, params: ParamsOf<A>): R;
}

/** Declares a command, inferring the types of its params and its result. */
export function command<
  const A extends Record<string, Argument> = Record<never, Argument>,
  R = void,
>(definition: Command<A, R>): Command<A, R> {
  return definition;
}
