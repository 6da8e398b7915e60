import type { ParamValue } from '../plugin/index.js';
import type { Entry } from '../tags/entry.js';

/** What each type of argument is in JSON. One that is a list or a map takes the rest of the words. */
export interface ArgumentValues {
  number: number;
  integer: number;
  /** Seconds; as a word, `[[h:]m:]s[.frac]`. */
  time: number;
  /** As a word, `on` or `off`. */
  boolean: boolean;
  /** As a word, `--NAME`, anywhere. */
  flag: boolean;
  text: string;
  texts: string[];
  numbers: number[];
  words: (string | number)[];
  /** Paths, URLs, or entries as `list --json` gives them. */
  inputs: (string | Entry)[];
  /** As words, `key=value`. */
  values: Record<string, ParamValue>;
  /** It has no form as words. */
  object: Record<string, unknown>;
}

export type ArgumentType = keyof ArgumentValues;

/** A trailing `?` makes an argument optional. */
export type Argument = ArgumentType | `${ArgumentType}?`;

export interface Command {
  readonly summary: string;
  /** In the order of their words, or of params given as an array. */
  readonly args?: Readonly<Record<string, Argument>>;
}

/**
 * Everything that a player can be told. A name is a JSON-RPC method, and with a space for its dot,
 * a command of `ctl` and of the key bindings. Where there is `relative`, a sign before the word sets it.
 */
export const COMMANDS = {
  status: { summary: 'tell what is playing, and how' },
  play: {
    summary: 'play the track with this id, or go on',
    args: { id: 'integer?', seconds: 'time?' },
  },
  pause: { summary: 'pause' },
  resume: { summary: 'go on after a pause' },
  toggle: { summary: 'pause or play' },
  stop: { summary: 'stop, and free the device' },
  next: { summary: 'go to the next track' },
  previous: { summary: 'go to the previous track' },
  seek: {
    summary: 'go to a time; with + or -, by that much',
    args: { seconds: 'time', relative: 'flag?' },
  },
  volume: {
    summary: 'set the volume, 0 to 100; with + or -, change it',
    args: { percent: 'number', relative: 'flag?' },
  },
  shuffle: { summary: 'set shuffle, or switch it', args: { on: 'boolean?' } },
  repeat: { summary: 'repeat off, one or all, or take the next mode', args: { mode: 'text?' } },
  crossfade: { summary: 'set the crossfade; 0 is gapless', args: { seconds: 'number' } },
  replaygain: {
    summary: 'use off, track or album gain, or take the next mode',
    args: { mode: 'text?' },
  },
  preamp: { summary: 'set what is added to ReplayGain tags', args: { db: 'number' } },
  open: {
    summary: 'replace the queue and play it',
    args: { inputs: 'inputs', options: 'object?' },
  },
  'queue.list': {
    summary: 'list the queue, 1000 tracks at most',
    args: { from: 'integer?', count: 'integer?' },
  },
  'queue.add': { summary: 'add to the end of the queue', args: { inputs: 'inputs' } },
  'queue.next': { summary: 'add to play next', args: { inputs: 'inputs' } },
  'queue.play': { summary: 'add to play next, and go there', args: { inputs: 'inputs' } },
  'queue.remove': { summary: 'remove tracks', args: { ids: 'numbers' } },
  'queue.move': { summary: 'move tracks to an index', args: { index: 'integer', ids: 'numbers' } },
  'queue.clear': { summary: 'empty the queue' },
  'queue.find': {
    summary: 'find the index of a track by its words',
    args: { text: 'text', from: 'integer?', backwards: 'flag?' },
  },
  'queue.save': {
    summary: 'write the queue as M3U8, PLS or XSPF',
    args: { path: 'text', force: 'flag?' },
  },
  'chain.list': { summary: 'list the filters, with their values and load' },
  'chain.add': { summary: 'add a filter', args: { spec: 'text', index: 'integer?' } },
  'chain.needs': {
    summary: 'list the parameters without which a plugin cannot be added',
    args: { name: 'text' },
  },
  'chain.remove': { summary: 'remove a filter', args: { id: 'text' } },
  'chain.restore': { summary: 'put the last removed filter back' },
  'chain.move': { summary: 'move a filter to an index', args: { id: 'text', index: 'integer' } },
  'chain.bypass': {
    summary: "set a filter's bypass, or switch it",
    args: { id: 'text', on: 'boolean?' },
  },
  'chain.enable': {
    summary: 'turn the whole chain on or off, or switch it',
    args: { on: 'boolean?' },
  },
  'chain.set': { summary: "set a filter's parameters", args: { id: 'text', values: 'values' } },
  'chain.program': {
    summary: "choose one of a filter's programs",
    args: { id: 'text', program: 'text' },
  },
  'chain.configure': {
    summary: "set one of a filter's free-form keys",
    args: { id: 'text', key: 'text', value: 'text' },
  },
  'chain.link': {
    summary: 'let a controller move a parameter: SOURCE.OUT=TARGET.PARAM[:MIN..MAX]',
    args: { link: 'text' },
  },
  'chain.unlink': { summary: 'free a parameter, given as TARGET.PARAM', args: { target: 'text' } },
  'chain.reload': { summary: 'load a filter again, also after a fault', args: { id: 'text' } },
  'chain.ui': {
    summary: "show a filter's own UI; or hide, quit, or url to tell its OSC address",
    args: { id: 'text', action: 'text?', caller: 'object?' },
  },
  'chain.response': {
    summary: "tell a filter's gain in dB at frequencies",
    args: { id: 'text', frequencies: 'numbers' },
  },
  'preset.list': { summary: 'list the saved presets' },
  'preset.load': { summary: 'make the chain that of a preset', args: { name: 'text' } },
  'preset.save': { summary: 'save the chain as a preset', args: { name: 'text' } },
  midi: {
    summary: 'play MIDI now: on 60 100, off 60, cc 7 90, program 5, or bytes',
    args: { message: 'words' },
  },
  plugins: { summary: 'list the plugins that the player can load' },
  subscribe: { summary: 'follow streams', args: { streams: 'texts' } },
  unsubscribe: { summary: 'stop following streams', args: { streams: 'texts' } },
  quit: { summary: 'save everything and end the player' },
} as const satisfies Record<string, Command>;

export type Method = keyof typeof COMMANDS;

type ArgsOf<M extends Method> = (typeof COMMANDS)[M] extends { args: infer A } ? A : unknown;
type Required<A> = {
  [K in keyof A as A[K] extends ArgumentType ? K : never]: ArgumentValues[A[K] & ArgumentType];
};
type Optional<A> = {
  [K in keyof A as A[K] extends ArgumentType
    ? never
    : K]?: A[K] extends `${infer T extends ArgumentType}?` ? ArgumentValues[T] : never;
};

/** Every method also takes `cwd`, the folder at which its relative paths start. */
export type Params<M extends Method> = Required<ArgsOf<M>> & Optional<ArgsOf<M>> & { cwd?: string };

export const isMethod = (name: string): name is Method => Object.hasOwn(COMMANDS, name);

export function argumentsOf(
  method: Method,
): { name: string; type: ArgumentType; isOptional: boolean }[] {
  const { args = {} }: Command = COMMANDS[method];
  return Object.entries(args).map(([name, declared]) => ({
    name,
    type: declared.replace('?', '') as ArgumentType,
    isOptional: declared.endsWith('?'),
  }));
}
