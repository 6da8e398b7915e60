import { stripVTControlCharacters } from 'node:util';
import type { ImpulseSource } from './convolution.js';

/** A line that gives a command. */
export interface Command {
  /** The command's name as written, without a filter's number. */
  readonly name: string;
  readonly parameters: string;
  readonly impulse?: ImpulseSource;
}

const COMMAND = /^([a-z]+)(?: ?\d+)? ?: ?(.*)$/i;

/** Matches the commands that can be recognised without their colon. */
const BARE_COMMAND =
  /^(filter(?= (?:\d+ )?o(?:n|ff)\b)|preamp|else$|endif$)(?: \d+(?= o))? ?(.*)$/i;

/** A row of REW's table: number, enabled, control, type, frequency, then gain and Q by type. */
const TABLE_ROW = /^\d+ (true|false) (?:auto|manual) (\S+)(.*)$/i;

/** Matches a line that looks like a mistyped command, which gets a warning where prose does not. */
const GARBLED_COMMAND = /\bfc ?\d|preamp|graphiceq/i;

/** What REW writes above its filters. */
const HEADINGS = /^(dated|notes|equali[sz]er|measurement|averages?)$/i;

function tableCommand([, enabled, type, rest]: string[]): Command {
  const keys = /^(lp|hp|bp|ap|no)/i.test(type) ? ['Fc', 'Q'] : ['Fc', 'Gain', 'Q'];
  const values = rest.split(' ').filter(Boolean).slice(0, keys.length);
  const state = enabled.toLowerCase() === 'true' ? 'ON' : 'OFF';
  const pairs = values.map((value, index) => `${keys[index]} ${value}`);
  return { name: 'Filter', parameters: [state, type.replace('_', ''), ...pairs].join(' ') };
}

/** Parses the command on a line. Returns undefined for comments, headings and prose. */
export function commandOn(line: string): Command | undefined {
  // A path keeps its own spaces and may hold a #.
  const path = /^\s*(include|convolution)\s*:(.*)$/i.exec(line);
  if (path) return { name: path[1], parameters: path[2].trim() };
  const text = stripVTControlCharacters(line)
    .replace(/#.*/, '')
    .replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ')
    .trim();
  const row = TABLE_ROW.exec(text);
  if (row) return tableCommand(row);
  const [, name, parameters] = COMMAND.exec(text) ?? BARE_COMMAND.exec(text) ?? [];
  if (name) return HEADINGS.test(name) ? undefined : { name, parameters };
  return GARBLED_COMMAND.test(text) ? { name: 'The line', parameters: '' } : undefined;
}
