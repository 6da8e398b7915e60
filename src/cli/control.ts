import { setTimeout as sleep } from 'node:timers/promises';
import { distinctUntilChanged, map, share, startWith, switchMap } from 'rxjs';
import type { FilterStatus } from '../player/index.js';
import { Client } from '../remote/client.js';
import { argumentsOf, type Params } from '../remote/commands.js';
import type { Result } from '../remote/handlers.js';
import type { Stream } from '../remote/streams.js';
import { type Call, parseWords } from '../remote/words.js';
import type { Status } from '../session/status.js';
import { UsageError } from '../system/errors.js';
import { withShortLocations } from '../system/source-locations.js';
import { nameFoundTrack, queueLines, wholeQueue } from './queue-lines.js';
import type { Run } from './run.js';
import { statusFormatter, statusText } from './status-format.js';
import { jsonLine, printJson, printLines, table } from './stdout.js';

export interface ControlFlags {
  json?: boolean;
  format?: string;
  follow?: boolean;
  wait?: boolean;
}

/** How long to wait for the player. A status bar must not hang if it is suspended or stuck. */
const ANSWER_MS = 5000;
/** How often `--wait` looks for a player. */
const RETRY_MS = 300;
/** How many inputs go in one message, which the socket limits to 1 MiB. */
const INPUTS_PER_MESSAGE = 2000;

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
  const problem = fault ?? reloadError;
  return [id, state, problem ? withShortLocations(problem) : values.join(', ')];
}

async function linesOf(method: Call['method'], result: unknown): Promise<string[]> {
  if (method === 'queue.list') return queueLines(result as Result<'queue.list'>);
  if (method === 'output.list') {
    const options = result as Result<'output.list'>;
    return table(options.map((each) => [each.isCurrent ? '*' : ' ', each.spec, each.description]));
  }
  if (method === 'details' || method === 'queue.details') {
    const { detailGroups } = await import('../remote/detail-rows.js');
    return table(detailGroups(result as Result<'details'>).flat());
  }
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
  if (/^(playlist\.|rating$|history$)/.test(method))
    return (await import('./user-data-lines.js')).userDataLines(method, result);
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
  const close = (): void => client.close();
  process.stdout.on('error', close);
  const reason = await client.ended;
  process.stdout.off('error', close);
  if (reason === 'lost') throw new Error('the connection to the player was lost');
}

/** Sends a command, in parts if it adds a long list to the queue. */
async function send(client: Client, { method, params }: Call): Promise<unknown> {
  const cwd = process.cwd();
  if (!argumentsOf(method).some(({ name }) => name === 'continues'))
    return client.call(method, { ...params, cwd });
  const all = params.inputs as string[];
  for (let from = 0; from < all.length; from += INPUTS_PER_MESSAGE) {
    const inputs = all.slice(from, from + INPUTS_PER_MESSAGE);
    await client.call(method, { ...params, inputs, cwd, ...(from > 0 && { continues: true }) });
  }
  return null;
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
  const result = await (isWholeQueue ? wholeQueue(client) : send(client, { method, params }));
  if (flags.json) printJson(result);
  else if (method === 'status') process.stdout.write(`${text(result as Status)}\n`);
  else printLines(await linesOf(method, result));
  if (method === 'queue.find' && !flags.json && result !== null)
    await nameFoundTrack(client, result as number);
  if (method === 'quit') await client.ended;
}

/** Follows each player in turn, until nobody reads the output. A status is blank between players. */
async function followEveryPlayer(
  call: Call,
  flags: ControlFlags,
  text: (status: Status) => string,
): Promise<void> {
  let isRead = true;
  process.stdout.on('error', () => {
    isRead = false;
  });
  for (let isBlank = false; isRead; await sleep(RETRY_MS)) {
    const client = await Client.connect();
    if (client) {
      await execute(client, call, flags, text).catch(async (error) => {
        client.close();
        if (error instanceof UsageError) throw error;
      });
    }
    if (isRead && flags.follow && (client || !isBlank))
      process.stdout.write(flags.json ? 'null\n' : '\n');
    isBlank = true;
  }
}

/** Runs `chainplay ctl`. */
export async function control(words: string[], flags: ControlFlags, run: Run): Promise<void> {
  const call = parseWords(words);
  if (call.method !== 'status' && (flags.format !== undefined || flags.follow)) {
    throw new UsageError('--format and --follow work only with status');
  }
  if (call.params.inputs) {
    const { withPipedPaths } = await import('./piped-paths.js');
    call.params.inputs = await withPipedPaths(call.params.inputs as string[]);
  }
  const text = flags.format === undefined ? statusText : statusFormatter(flags.format);
  if (flags.wait && (flags.follow || call.method === 'subscribe'))
    return followEveryPlayer(call, flags, text);
  let client = await Client.connect();
  while (!client && flags.wait) client = await sleep(RETRY_MS).then(() => Client.connect());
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
