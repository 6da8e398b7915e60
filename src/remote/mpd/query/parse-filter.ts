// Parses the filters of `find` and its relatives: pairs such as `artist NAME`, and expressions such
// as `((artist == 'NAME') AND (!(base 'FOLDER')))`.
import { Ack } from '../ack.js';
import { tagNamed } from '../song.js';

const MAX_DEPTH = 32;
const MAX_TERMS = 256;

export interface TextFilter {
  kind: 'text';
  /** A tag, `any` or `file`. */
  field: string;
  test: 'equals' | 'contains' | 'matches';
  value: string;
  ignoresCase: boolean;
}

export type Filter =
  | TextFilter
  | { kind: 'and'; filters: Filter[] }
  | { kind: 'not'; filter: Filter }
  | { kind: 'base'; uri: string }
  | { kind: 'modified-since'; ms: number }
  /** The sample rate, the sample format and the channels. `*` stands for any. */
  | { kind: 'format'; parts: string[] };

const OPERATORS: [RegExp, TextFilter['test']][] = [
  [/contains /iy, 'contains'],
  [/[=!]~/y, 'matches'],
  [/[=!]=/y, 'equals'],
];
const DATE = /^(\d{4})-?(\d\d)(?:-?(\d\d)(?:T(\d\d)(?::?(\d\d)(?::?(\d\d))?)?(Z|[+-][\d:]+)?)?)?$/;

const refusal = (message: string): Ack => new Ack('argument', message);

/** Whether a URI is a relative path with no empty, `.` or `..` part. */
export const isPlainUri = (uri: string): boolean =>
  uri.split('/').every((name) => name !== '' && name !== '.' && name !== '..');

function subjectNamed(name: string): string | undefined {
  if (name === 'base' || name === 'modified-since') return name;
  const lower = name.toLowerCase();
  if (lower === 'file' || lower === 'filename') return 'file';
  if (lower === 'audioformat') return 'format';
  return lower === 'any' ? lower : tagNamed(name);
}

/** Reads seconds since 1970, or an ISO 8601 time, which is UTC unless it names a zone. */
function parseTimeMs(text: string): number {
  if (/^\d+$/.test(text)) return 1000 * Number(text);
  const [, year, month, day = '01', hour = '00', minute = '00', second = '00', zone = 'Z'] =
    DATE.exec(text) ?? [];
  const offset = zone.length === 3 ? `${zone}:00` : zone;
  const ms = year
    ? Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${offset}`)
    : NaN;
  if (Number.isNaN(ms)) throw refusal('Failed to parse date');
  return ms;
}

function parseFormat(text: string, isMask: boolean): string[] {
  const parts = text.split(':');
  const check = (at: number, valid: RegExp, name: string): void => {
    if (!valid.test(parts[at]) && !(isMask && parts[at] === '*'))
      throw refusal(`Failed to parse the ${name}`);
  };
  check(0, /^\d+$/, 'sample rate');
  if (parts.length < 2) throw refusal('Sample format missing');
  check(1, /^(\d+|f|dsd)$/, 'sample format');
  if (parts.length < 3) throw refusal('Channel count missing');
  check(2, /^\d/, 'channel count');
  const extra = parts
    .slice(2)
    .join(':')
    .replace(/^(\d+|\*)/, '');
  if (extra) throw refusal(`Extra data after channel count: ${extra}`);
  return parts;
}

class FilterParser {
  private readonly ignoresCase: boolean;
  private text = '';
  private at = 0;
  private terms = 0;

  constructor(ignoresCase: boolean) {
    this.ignoresCase = ignoresCase;
  }

  pair(name: string, value: string): Filter {
    const field = subjectNamed(name);
    const { ignoresCase } = this;
    this.countTerm();
    if (!field || field === 'format') throw refusal('Unknown filter type');
    if (field === 'modified-since') return { kind: field, ms: parseTimeMs(value) };
    if (field !== 'base')
      return { kind: 'text', field, test: ignoresCase ? 'contains' : 'equals', value, ignoresCase };
    if (!isPlainUri(value)) throw refusal('Bad URI');
    return { kind: field, uri: value };
  }

  expression(text: string): Filter {
    this.text = text;
    this.at = 0;
    const filter = this.group(1);
    if (this.at < text.length) throw refusal('Unparsed garbage after expression');
    return filter;
  }

  private countTerm(): void {
    if (++this.terms > MAX_TERMS) throw refusal(`A filter has at most ${MAX_TERMS} terms`);
  }

  /** Consumes what a sticky pattern matches, and the spaces after it. */
  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const token = pattern.exec(this.text)?.[0];
    if (token === undefined) return undefined;
    this.at += token.length;
    while (this.text[this.at] <= ' ') this.at++;
    return token;
  }

  private expect(pattern: RegExp, name: string): string {
    const token = this.take(pattern);
    if (token === undefined) throw refusal(`${name} expected`);
    return token;
  }

  private word(): string {
    return this.expect(/[a-z_-]+/iy, 'Word');
  }

  private quoted(): string {
    const { text } = this;
    const quote = text[this.at];
    if (quote !== '"' && quote !== "'") throw refusal('Quoted string expected');
    let value = '';
    for (this.at++; text[this.at] !== quote; this.at++) {
      if (text[this.at] === '\\') this.at++;
      if (this.at >= text.length) throw refusal('Closing quote not found');
      value += text[this.at];
    }
    this.take(/./y);
    return value;
  }

  private group(depth: number): Filter {
    if (depth > MAX_DEPTH) throw refusal(`A filter is nested at most ${MAX_DEPTH} deep`);
    this.expect(/\(/y, "'('");
    if (this.text[this.at] === '(') {
      const filters = [this.group(depth + 1)];
      while (!this.take(/\)/y)) {
        if (this.word() !== 'AND') throw refusal("'AND' expected");
        filters.push(this.group(depth + 1));
      }
      return filters.length > 1 ? { kind: 'and', filters } : filters[0];
    }
    const filter: Filter = this.take(/!/y)
      ? { kind: 'not', filter: this.group(depth + 1) }
      : this.term();
    this.expect(/\)/y, "')'");
    return filter;
  }

  private term(): Filter {
    const name = this.word();
    const field = subjectNamed(name);
    this.countTerm();
    if (!field) throw refusal(`Unknown filter type: ${name}`);
    if (field === 'base') return { kind: field, uri: this.quoted() };
    if (field === 'modified-since') return { kind: field, ms: parseTimeMs(this.quoted()) };
    if (field === 'format') {
      const isMask = this.expect(/=[=~]/y, "'==' or '=~'") === '=~';
      return { kind: field, parts: parseFormat(this.quoted(), isMask) };
    }
    for (const [pattern, test] of OPERATORS) {
      const operator = this.take(pattern);
      if (!operator) continue;
      const { ignoresCase } = this;
      const filter: Filter = { kind: 'text', field, test, value: this.quoted(), ignoresCase };
      return operator[0] === '!' ? { kind: 'not', filter } : filter;
    }
    throw refusal("'==' or '!=' expected");
  }
}

/** Returns a filter that all the arguments must pass. `search` ignores case, and `find` does not. */
export function parseFilter(args: readonly string[], ignoresCase: boolean): Filter {
  const parser = new FilterParser(ignoresCase);
  const filters: Filter[] = [];
  let at = 0;
  do {
    if (args[at]?.startsWith('(')) filters.push(parser.expression(args[at++]));
    else if (at + 2 > args.length) throw refusal('Incorrect number of filter arguments');
    else filters.push(parser.pair(args[at++], args[at++]));
  } while (at < args.length);
  return filters.length > 1 ? { kind: 'and', filters } : filters[0];
}
