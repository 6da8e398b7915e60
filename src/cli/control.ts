import { basename } from 'node:path';
import { distinctUntilChanged, map, share, startWith, switchMap } from 'rxjs';
import type { FilterStatus, QueueEntry } from '../player/index.js';
import { Client } from '../remote/client.js';
import type { Params } from '../remote/commands.js';
import type { Result } from '../remote/handlers.js';
import type { Stream } from '../remote/streams.js';
import { type Call, parseWords } from '../remote/words.js';
import type { Status } from '../session/status.js';
import { UsageError } from '../system/errors.js';
import { formatTime } from '../system/time.js';
import type { Run } from './run.js';
import { statusFormatter, statusText } from './status-format.js';
import { jsonLine, printJson, printLines, table } from './stdout.js';

export interface ControlFlags {
  json?: boolean;
  format?: string;
  follow?: boolean;
}

/** How long to wait for the player. A status bar must not hang if it is suspended or stuck. */
const ANSWER_MS = 5000;

function entryRow({ id, path, title, artist, duration, missing, fault }: QueueEntry): string[] {
  const name = title ? [artist, title].filter(Boolean).join(' - ') : basename(path);
  return [
    String(id),
    duration ? formatTime(duration) : '',
    name,
    missing ? 'missing' : (fault ?? ''),
  ];
}

function filterRow({
  id,
  bypassed,
  fault,
  reloadError,
  load,
  params,
  links,
}: FilterStatus): string[] {
  const linkOf = (param: string): string =>
    Object.hasOwn(links, param) ? ` (linked to ${links[param].source})` : '';
  const values = params
    .filter(({ hidden }) => !hidden)
    .map((param) => `${param.id}=${param.text}${linkOf(param.id)}`);
  const state = fault ? 'failed' : bypassed ? 'bypassed' : `${(100 * load).toFixed(1)}%`;
  return [id, state, fault ?? reloadError ?? values.join(', ')];
}

async function wholeQueue(client: Client): Promise<Result<'queue.list'>> {
  const all = await client.call('queue.list');
  for (let page = all; page.entries.length > 0 && all.entries.length < page.length; ) {
    page = await client.call('queue.list', { from: all.entries.length });
    all.entries.push(...page.entries);
  }
  return all;
}

async function linesOf(method: Call['method'], result: unknown): Promise<string[]> {
  if (method === 'queue.list') return table((result as Result<'queue.list'>).entries.map(entryRow));
  if (method === 'chain.list') return table((result as FilterStatus[]).map(filterRow));
  if (method === 'library.search') {
    const { trackLine } = await import('./find.js');
    return (result as Result<'library.search'>).entries.map(trackLine);
  }
  if (method === 'library.values') {
    const { entries } = result as Result<'library.values'>;
    return table(entries.map(({ value, tracks }) => [String(tracks), value]));
  }
  if (method === 'library.scan' || method === 'library.status') {
    const { length, folders, progress } = result as Result<'library.status'>;
    return [`${length} tracks in ${folders.join(', ')}${progress ? '; scanning' : ''}`];
  }
  if (method === 'plugins')
    return table((result as Result<'plugins'>).map(({ name, kind }) => [name, kind]));
  return [result ?? []]
    .flat()
    .map((each) => (typeof each === 'object' ? jsonLine(each) : String(each)));
}

function followStatus(client: Client, text: (status: Status) => string): void {
  const position$ = client.observe('position').pipe(share({ resetOnRefCountZero: false }));
  client
    .observe('status')
    .pipe(
      switchMap((status) =>
        position$.pipe(
          map((position) => ({ ...status, position })),
          startWith(status),
        ),
      ),
      map(text),
      distinctUntilChanged(),
    )
    .subscribe((line) => process.stdout.write(`${line}\n`));
}

async function untilEnd(client: Client): Promise<void> {
  process.stdout.on('error', () => client.close());
  if ((await client.ended) === 'lost') throw new Error('the connection to the player was lost');
}

async function execute(
  client: Client,
  { method, params }: Call,
  flags: ControlFlags,
  text: (status: Status) => string,
): Promise<void> {
  if (method === 'subscribe') {
    const streams = params.streams as Stream[];
    await client.call('unsubscribe', { streams });
    for (const stream of streams)
      client
        .observe(stream)
        .subscribe((value) => process.stdout.write(`${jsonLine({ stream, value })}\n`));
    return untilEnd(client);
  }
  if (flags.follow) {
    followStatus(client, flags.json ? jsonLine : text);
    return untilEnd(client);
  }
  if (method === 'chain.ui') {
    const { askForUi } = await import('../osc/ask-for-ui.js');
    const url = await askForUi(client, params as Params<'chain.ui'>);
    return flags.json ? printJson(url) : printLines(url ? [url] : []);
  }
  const isWholeQueue = method === 'queue.list' && params.from === undefined;
  const result = await (isWholeQueue
    ? wholeQueue(client)
    : client.call(method, { ...params, cwd: process.cwd() }));
  if (flags.json) printJson(result);
  else if (method === 'status') process.stdout.write(`${text(result as Status)}\n`);
  else printLines(await linesOf(method, result));
  if (method === 'quit') await client.ended;
}

/** Runs `chainplay ctl`. */
export async function control(words: string[], flags: ControlFlags, run: Run): Promise<void> {
  const call = parseWords(words);
  if (call.method !== 'status' && (flags.format !== undefined || flags.follow)) {
    throw new UsageError('--format and --follow work only with status');
  }
  const text = flags.format === undefined ? statusText : statusFormatter(flags.format);
  const client = await Client.connect();
  if (!client)
    throw new Error('no player is running; start one with chainplay or chainplay daemon');
  const timer = setTimeout(() => {
    run.messages.error(new Error('the player does not answer'));
    void run.end(1);
  }, ANSWER_MS);
  try {
    await client.call('unsubscribe', { streams: [] });
    clearTimeout(timer);
    await execute(client, call, flags, text);
  } finally {
    clearTimeout(timer);
    client.close();
  }
}
