import { resolve } from 'node:path';
import { isPath } from '../catalog/catalog.js';
import { loadStage } from '../chain-editor/filter-code.js';
import { presetNames } from '../chain-editor/preset.js';
import { checkedEntry } from '../playlist/checked-entry.js';
import { REPEAT_MODES, type Repeat } from '../queue/queue.js';
import type { Input } from '../queue/queue-editor.js';
import type { RunOptions, Session } from '../session/session.js';
import type { Setting } from '../session/settings.js';
import { statusOf } from '../session/status.js';
import { inRange } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import { expandHome } from '../system/folders.js';
import { isUrl } from '../tags/entry.js';
import { REPLAY_GAIN_MODES, type ReplayGainMode } from '../tags/replay-gain.js';
import { checkedParams } from './arguments.js';
import type { Method, Params } from './commands.js';
import { midiOfWords } from './midi-words.js';

const MOST_LISTED = 1000;

/** These belong to a connection, not to the player. */
export type PlayerMethod = Exclude<Method, 'subscribe' | 'unsubscribe'>;

const following = <T>(list: readonly T[], value: T): T =>
  list[(list.indexOf(value) + 1) % list.length];
const located = (path: string, cwd = '.'): string =>
  isUrl(path) ? path : resolve(cwd, expandHome(path));

function inputsOf({ inputs, cwd }: Params<'queue.add'>): Input[] {
  return inputs.map((input) =>
    typeof input === 'string'
      ? located(input, cwd)
      : { ...checkedEntry(input), path: located(input.path, cwd) },
  );
}

function handlersFor(session: Session) {
  const { engine } = session;
  const { queue, chain } = engine;
  const { mixing, catalog, runBlocking } = engine.parts;
  return {
    status: () => statusOf(engine),
    play: ({ id, seconds }) => engine.play({ id, startSeconds: seconds }),
    pause: () => engine.pause(),
    resume: () => engine.resume(),
    toggle: () =>
      engine.isPaused || engine.state$.value === 'stopped' ? engine.play() : engine.pause(),
    stop: () => engine.stop(),
    next: () => engine.next(),
    previous: () => engine.previous(),
    seek: ({ seconds, relative }) => engine.seek(seconds + (relative ? engine.position : 0)),
    volume: ({ percent, relative }) =>
      engine.setVolume(relative ? Math.min(100, Math.max(0, engine.volume + percent)) : percent),
    shuffle: ({ on }) => queue.setShuffle(on ?? !queue.shuffle),
    repeat: ({ mode }) =>
      queue.setRepeat((mode as Repeat) ?? following(REPEAT_MODES, queue.repeat)),
    crossfade: ({ seconds }) => engine.setMixing({ crossfadeSeconds: seconds }),
    replaygain: ({ mode }) =>
      engine.setMixing({
        replayGain: (mode as ReplayGainMode) ?? following(REPLAY_GAIN_MODES, mixing.replayGain),
      }),
    preamp: ({ db }) => engine.setMixing({ preampDb: db }),
    async open(params) {
      const [inputs, options] = [inputsOf(params), (params.options ?? {}) as RunOptions];
      await session.override(options, params.cwd ?? '.');
      if (inputs.length > 0) await session.open(inputs, options.startSeconds);
      else if (options.startSeconds !== undefined)
        engine.play({ startSeconds: options.startSeconds });
    },
    'queue.list': ({ from = 0, count = MOST_LISTED }) => ({
      length: queue.length,
      from,
      entries: queue.list(from, Math.min(count, MOST_LISTED)),
    }),
    'queue.add': (params) => queue.add(inputsOf(params)),
    'queue.next': (params) => queue.addNext(inputsOf(params)),
    'queue.play': (params) => queue.addNext(inputsOf(params), (id) => engine.play({ id })),
    'queue.remove': ({ ids }) => queue.remove(ids),
    'queue.move': ({ ids, index }) => queue.move(ids, index),
    'queue.clear': () => queue.clear(),
    'queue.find': async ({ text, from = 0, backwards = false }) =>
      (await queue.find(text, from, backwards)) ?? null,
    'queue.save': ({ path, force = false, cwd }) => queue.save(located(path, cwd), force),
    'chain.list': () => chain.list(),
    'chain.add': ({ spec, index, cwd }) => chain.add(spec, index, cwd),
    async 'chain.needs'({ name, cwd }) {
      const loaded = await runBlocking(() =>
        loadStage(catalog, isPath(name) ? located(name, cwd) : name),
      );
      loaded.setRetired(true);
      return Object.entries(loaded.plugin.params ?? {})
        .filter(([, param]) => param.default === undefined)
        .map(([id, { type, label = id, description }]) => ({ id, type, label, description }));
    },
    'chain.remove': ({ id }) => chain.remove(id),
    'chain.restore': () => chain.restore(),
    'chain.move': ({ id, index }) => chain.move(id, index),
    'chain.bypass': ({ id, on }) => chain.setBypassed(id, on),
    'chain.enable': ({ on }) => chain.setEnabled(on),
    'chain.set': ({ id, values, cwd }) => chain.setParams(id, values, cwd),
    'chain.program': ({ id, program }) => chain.setProgram(id, program),
    'chain.configure'({ id, key, value }) {
      if (/^shm_(at|de)tach$/.test(key)) throw new UsageError(`only a UI may send the key ${key}`);
      return chain.configure(id, key, value);
    },
    'chain.ui': async ({ id, action, caller }) =>
      (await session.pluginUis()).command(id, action, caller),
    'chain.link': ({ link }) => chain.link(link),
    'chain.unlink': ({ target }) => chain.unlink(target),
    'chain.reload': ({ id }) => chain.reload(id),
    'chain.response'({ id, frequencies }) {
      inRange('the number of frequencies', frequencies.length, 0, 1000);
      return chain.response(id, frequencies) ?? null;
    },
    'preset.list': () => presetNames(),
    'preset.load': ({ name, cwd }) => chain.loadPreset(name, cwd),
    'preset.save': ({ name, cwd }) => chain.savePreset(name, cwd),
    async midi({ message }) {
      for (const data of midiOfWords(message)) await engine.sendMidi(data);
    },
    plugins: () => runBlocking(() => catalog.describeAll()),
    quit: () => void setImmediate(() => session.quitting.abort()),
  } satisfies { [M in PlayerMethod]: (params: Params<M>) => unknown };
}

/** What a method answers. One with nothing to say answers null. */
export type Result<M extends Method> = M extends PlayerMethod
  ? Awaited<ReturnType<ReturnType<typeof handlersFor>[M]>>
  : null;

/** What a method changes on the user's behalf, so that it is saved. */
function changedBy(method: Method): Setting | 'queue' | undefined {
  if (/\.(list|find|save|needs|response|ui)$/.test(method)) return undefined;
  if (method.startsWith('queue.')) return 'queue';
  if (/^(chain|preset)\./.test(method)) return 'chain';
  const settings: Partial<Record<Method, Setting>> = {
    volume: 'volume',
    shuffle: 'shuffle',
    repeat: 'repeat',
    crossfade: 'crossfadeSeconds',
    replaygain: 'replayGain',
    preamp: 'preampDb',
  };
  return settings[method];
}

export type Dispatch = <M extends PlayerMethod>(method: M, params?: unknown) => Promise<Result<M>>;

/** The one door through which every kind of remote control commands a player. */
export function dispatcherFor(session: Session): Dispatch {
  const handlers = handlersFor(session);
  return async <M extends PlayerMethod>(method: M, params?: unknown) => {
    const result = await (handlers[method] as (params: unknown) => unknown)(
      checkedParams(method, params),
    );
    const changed = changedBy(method);
    if (changed) session.keep(changed);
    return result as Result<M>;
  };
}
