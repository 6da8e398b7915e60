import type { FullDetails } from '../queue/track-details.js';
import type { Method } from '../remote/commands.js';
import { detailGroups } from '../remote/detail-rows.js';
import type { Result } from '../remote/handlers.js';
import { formatDate } from '../system/time.js';

/** A label, and the detail beside it. */
type Row = [unknown, unknown?];

function textOf(value: unknown): string {
  if (typeof value === 'number') return String(Math.round(value * 1000) / 1000);
  if (typeof value !== 'object' || value === null) return String(value ?? '');
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  const { title, name, id } = value as Record<string, unknown>;
  return String(title ?? name ?? id ?? fieldsOf(value));
}

const fieldsOf = (value: object): string =>
  Object.entries(value)
    .map(([key, field]) => `${key} ${textOf(field)}`)
    .join(', ');

function rowOf(item: unknown): Row {
  if (typeof item !== 'object' || item === null) return [item];
  const { id, name, row, playedMs, artist, title, path, description } = Object(item);
  const label = id ?? name ?? row ?? (playedMs ? formatDate(playedMs) : artist);
  const detail = title ?? path ?? description;
  return label === undefined ? [detail ?? item] : [label, detail];
}

function rowsOf(method: Method, result: unknown): Row[] {
  if (method === 'details' || method === 'queue.details')
    return detailGroups(result as FullDetails).flat();
  if (method === 'library.values')
    return (result as Result<'library.values'>).entries.map(({ value, tracks }) => [value, tracks]);
  if (method === 'queue.numbers')
    return (result as Result<'queue.numbers'>).map(({ id, ...numbers }) => [id, numbers]);
  if (method === 'playlist.versions')
    return (result as Result<'playlist.versions'>).map(({ name, back, replacedMs }) => [
      `${name} ${back}`,
      `until ${formatDate(replacedMs)}`,
    ]);
  const list = Array.isArray(result) ? result : Object(result).entries;
  return Array.isArray(list) ? list.map(rowOf) : Object.entries(Object(result));
}

/** Returns the rows in which the screen shows a command's result. */
export const resultRows = (method: Method, result: unknown): { label: string; detail: string }[] =>
  rowsOf(method, result).map(([label, detail]) => ({
    label: textOf(label),
    detail: textOf(detail),
  }));
