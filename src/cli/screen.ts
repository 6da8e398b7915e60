import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { parseSpec } from '../plugin-runtime/spec.js';
import type { Client } from '../remote/client.js';
import { causeOf } from '../system/errors.js';
import { fileUrlOf, hasRawBytes } from '../system/file-names.js';
import { existsSync } from '../system/file-system.js';
import { expandHome } from '../system/folders.js';
import { isInheritedPath, isUrl } from '../tags/entry.js';
import { type ListeningFlags, runOptions } from './flags.js';
import type { Run } from './run.js';

/** How long a player may take to answer at the start, or to quit. */
const ANSWER_MS = 5000;
/** How long the screen waits for a running player to answer `--find`. */
const SEARCH_MS = 3000;

interface ScreenRequest {
  inputs: string[];
  flags: ListeningFlags;
  /** The command that declared the flags. */
  command: Command;
  /** The demo opens on the chain view, and its player ends with the screen. */
  isDemo?: boolean;
}

export function wantsScreen({ ui, output = 'auto' }: ListeningFlags): boolean {
  // Raw audio on stdout would be lost under the full-screen UI, so use the plain player.
  const { name, settings } = parseSpec(output);
  if (name === 'raw' && (settings.path ?? '-') === '-') return false;
  return Boolean(ui && process.stdin.isTTY && process.stdout.isTTY) && process.env.TERM !== 'dumb';
}

/**
 * Whether the full-screen UI can play `inputs`. It cannot if none exists, since a running player
 * should then be left alone, or if one is a pipe such as `<(...)`, which only this process can read.
 */
export function suitsScreen(inputs: readonly string[]): boolean {
  if (inputs.some(isInheritedPath)) return false;
  return (
    inputs.length === 0 || inputs.some((input) => isUrl(input) || existsSync(expandHome(input)))
  );
}

function daemonWords({ inputs, flags, command }: ScreenRequest): string[] {
  const words = command.options.flatMap((option) =>
    [flags[option.attributeName() as keyof ListeningFlags] ?? []]
      .flat()
      .map((value) => (value === true ? `${option.long}` : `${option.long}=${value}`))
      .filter(() => !option.negate),
  );
  // Node cannot pass a child bytes that are not UTF-8, but a URL can hold them.
  const passable = (input: string): string =>
    hasRawBytes(input) && !isUrl(input) ? fileUrlOf(expandHome(input)) : input;
  return [...words, '--', ...inputs.map(passable)];
}

async function answered<T>(answer: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error('the player does not answer')), ANSWER_MS);
  });
  return Promise.race([answer, late]).finally(() => clearTimeout(timer));
}

/**
 * Hands this call's inputs and flags to a running player, so that a bad one ends the call before
 * the UI opens. With `--find` it hands over only the flags, and `queueMatches` does the rest.
 */
async function attach(
  client: Client,
  request: ScreenRequest,
  signal: AbortSignal,
): Promise<Client> {
  const { flags } = request;
  const finds = flags.find !== undefined;
  const inputs = finds ? [] : request.inputs;
  const options = { ...runOptions(flags), startSeconds: finds ? undefined : flags.start };
  await answered(client.call('status'));
  const opened = client.call('open', { inputs, options, background: true, cwd: process.cwd() });
  await Promise.race([opened, once(signal, 'abort')]);
  return client;
}

/** Replaces a running player's queue with the matches of `--find`. Rejects when there are none. */
async function queueMatches(client: Client, { inputs, flags }: ScreenRequest): Promise<void> {
  await client.call('library.queue', { mode: 'open', query: flags.find });
  await client.call('open', { inputs: [], options: { startSeconds: flags.start } });
  if (inputs.length > 0) await client.call('queue.add', { inputs, cwd: process.cwd() });
}

/** Runs the full-screen UI on a running player or a new one, until the user quits or detaches. */
export async function playOnScreen(request: ScreenRequest, run: Run): Promise<void> {
  const { flags, isDemo } = request;
  const signal = run.catchInterruption();
  const [{ Client }, { launch }] = await Promise.all([
    import('../remote/client.js'),
    import('../remote/launch.js'),
  ]);
  const running = await Client.connect();
  // The engine starts first, and the screen's code loads meanwhile.
  const [client, { PlayerConnection }, { Screen }, config] = await Promise.all([
    running ? attach(running, request, signal) : launch(daemonWords(request), signal),
    import('../ui/player-connection.js'),
    import('../ui/screen.js'),
    import('../system/config.js').then(({ readConfig }) => readConfig()),
  ]);
  const finding = running && flags.find !== undefined ? queueMatches(client, request) : undefined;
  // A search that waits for a long scan goes on behind the screen, which shows the progress.
  if (finding) await Promise.race([finding, sleep(SEARCH_MS, 0, { signal }).catch(() => {})]);
  const connection = new PlayerConnection(client, await client.call('status'));
  let leave: (endsPlayer: boolean) => void = () => {};
  const left = new Promise<boolean>((resolve) => {
    leave = resolve;
  });
  // A signal ends the player only if this call started it.
  signal.addEventListener('abort', () => leave(!running));
  if (signal.aborted) leave(!running);
  const screen = new Screen(connection, config, {
    isAttached: Boolean(running),
    quit: () => leave(true),
    detach: () =>
      isDemo ? screen.say('the demo cannot keep playing without the screen') : leave(false),
  });
  finding?.catch((error) => {
    run.messages.status = 1;
    screen.say(causeOf(error), 'error');
    screen.redraw();
  });
  if (isDemo) {
    screen.show('chain');
    process.prependListener('exit', () => connection.kill());
  }
  const ended = connection.keepAlive(screen.say);
  const endsPlayer = await Promise.race([left, ended]).finally(() => screen.close());
  if (endsPlayer === undefined) return;
  connection.leave(endsPlayer);
  await answered(ended);
  if (!endsPlayer)
    run.terminal.print(
      'The player is still running. Run chainplay to return to it, or chainplay ctl quit to end it.',
    );
}
