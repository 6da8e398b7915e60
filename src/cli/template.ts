import { UsageError } from '../system/errors.js';

/** The fields that a template may name. */
export interface TemplateFields {
  readonly names: readonly string[];
  /** The fields that always have a value, so that brackets around one cannot mean "optional". */
  readonly neverEmpty: readonly string[];
}

type Part = { text: string } | { field: string } | { operator: string } | { group: Part[] };
type ValueOf = (field: string) => string;

/** A terminal's escape sequence starts with a bracket that is never closed. */
const TOKEN = new RegExp(`(\\{\\{|\\}\\}|\\{\\w+\\}|\\{[[\\]|&]\\}|${'\x1b'}\\[|[[\\]|&])`);

const asText = (part: Part): Part => ('operator' in part ? { text: part.operator } : part);
const hasFields = (parts: Part[]): boolean =>
  parts.some((part) => 'field' in part || 'group' in part);

/** Returns what `[parts]` means. Brackets that would have no effect as a group are printed. */
function bracketed(parts: Part[], { neverEmpty }: TemplateFields): Part[] {
  const isLiteral =
    !hasFields(parts) ||
    (parts.length === 1 && 'field' in parts[0]) ||
    parts.some((part) => 'field' in part && neverEmpty.includes(part.field));
  return isLiteral ? [{ text: '[' }, ...parts.map(asText), { text: ']' }] : [{ group: parts }];
}

function partOf(token: string, { names }: TemplateFields): Part {
  if (token === '{{' || token === '}}') return { text: token[0] };
  if (token === '|' || token === '&') return { operator: token };
  if (!token.startsWith('{')) return { text: token };
  const name = token.slice(1, -1);
  if (/^\W$/.test(name)) return { text: name };
  if (names.includes(name)) return { field: name };
  throw new UsageError(`there is no field ${token}; there are ${names.join(', ')}`);
}

function parse(template: string, fields: TemplateFields): Part[] {
  const open: Part[][] = [[]];
  for (const [index, token] of template.split(TOKEN).entries()) {
    if (!token) continue;
    if (token === '[') open.unshift([]);
    else if (token === ']' && open.length > 1) {
      const inner = open.shift() ?? [];
      open[0].push(...bracketed(inner, fields));
    } else open[0].push(index % 2 === 0 ? { text: token } : partOf(token, fields));
  }
  return open
    .reverse()
    .flatMap((parts, depth) => (depth > 0 ? [{ text: '[' }, ...parts] : parts))
    .map(asText);
}

function splitAt(parts: Part[], operator: string): Part[][] {
  const runs: Part[][] = [[]];
  for (const part of parts) {
    if ('operator' in part && part.operator === operator) runs.push([]);
    else runs[runs.length - 1].push(part);
  }
  return runs;
}

function textOf(parts: Part[], value: ValueOf): string {
  const each = (part: Part): string => {
    if ('field' in part) return value(part.field);
    if ('group' in part) return groupText(part.group, value);
    return 'text' in part ? part.text : '';
  };
  return parts.map(each).join('');
}

/** Returns the first alternative in which each side of every `&` has a field with a value. */
function groupText(parts: Part[], value: ValueOf): string {
  const isFilled = (side: Part[]): boolean =>
    !hasFields(side) || side.some((part) => !('text' in part) && textOf([part], value) !== '');
  const chosen = splitAt(parts, '|').find((choice) => splitAt(choice, '&').every(isFilled));
  return textOf(chosen ?? [], value);
}

/** Checks a `--format` template, and returns a function that fills it. */
export function compileTemplate(
  template: string,
  fields: TemplateFields,
): (value: ValueOf) => string {
  const parts = parse(template, fields);
  return (value) => textOf(parts, value);
}
