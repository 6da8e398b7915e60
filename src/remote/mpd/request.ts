import { Ack } from './ack.js';
import { LIMITS } from './limits.js';

/** One line from a client. */
export interface Request {
  name: string;
  args: string[];
}

const isSpace = (code: number): boolean => code <= 0x20;

function skipSpace(line: string, from: number): number {
  let at = from;
  while (at < line.length && isSpace(line.charCodeAt(at))) at++;
  return at;
}

function wordEnd(line: string, from: number): number {
  let at = from;
  while (at < line.length && !isSpace(line.charCodeAt(at))) at++;
  return at;
}

/** Reads the argument that starts with a quote at `from`. A backslash protects any character. */
function readQuoted(line: string, from: number): [text: string, end: number] {
  let text = '';
  let start = from + 1;
  for (let at = start; at < line.length; at++) {
    if (line[at] === '\\') {
      text += line.slice(start, at);
      start = ++at;
    } else if (line[at] === '"') {
      if (wordEnd(line, at + 1) > at + 1)
        throw new Ack('unknown', `Space expected after closing '"'`);
      return [text + line.slice(start, at), at + 1];
    }
  }
  throw new Ack('unknown', `Missing closing '"'`);
}

function readUnquoted(line: string, from: number): [text: string, end: number] {
  const end = wordEnd(line, from);
  const text = line.slice(from, end);
  if (/["']/.test(text)) throw new Ack('unknown', 'Invalid unquoted character');
  return [text, end];
}

/** Splits a line into a command's name and its arguments. Throws an Ack if it is malformed. */
export function parseRequest(line: string): Request {
  let at = wordEnd(line, 0);
  const name = line.slice(0, at);
  if (line === '') throw new Ack('unknown', 'No command given');
  if (!/^[a-z]/i.test(name)) throw new Ack('unknown', 'Letter expected');
  if (!/^\w+$/.test(name)) throw new Ack('unknown', 'Invalid word character');
  const args: string[] = [];
  for (at = skipSpace(line, at); at < line.length; at = skipSpace(line, at)) {
    if (args.length === LIMITS.arguments) throw new Ack('argument', 'Too many arguments');
    const [text, end] = line[at] === '"' ? readQuoted(line, at) : readUnquoted(line, at);
    args.push(text);
    at = end;
  }
  return { name, args };
}
