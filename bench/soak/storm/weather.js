import { constants, openSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { difference, look } from './checks.js';
import { randomCommand } from './commands.js';
import { EDITED, saveAtRandom, saveGood } from './edits.js';
import { randomMpdRequest } from './mpd-commands.js';

const WRONG_PARAMS = -32_602;
/** What JavaScript says of a programming mistake, as against what the player says of bad input. */
const SLIP =
  /Cannot (read|set|destructure|convert)|is not (a function|iterable|defined)|call stack|Invalid (typed )?array length|argument must be|out of bounds/;
const RELOAD_WAIT_MS = 1000;
const PRESET_WAIT_MS = 3000;
const KEPT_STEPS = 12;

/** MPD's `single oneshot` repeats a track once, and then returns to repeating the whole queue. */
function hasEndedOneshot({ status: before }, { status: after }) {
  const hasBegunTrack = before.track?.serial !== after.track?.serial;
  return hasBegunTrack && before.repeat === 'one' && after.repeat === 'all';
}

/** Does random things to a player, and keeps count. */
export class Weather {
  counts = { commands: 0, refused: 0, saves: 0, reloaded: 0, refusedSaves: 0, tracks: 0, mpd: 0 };
  killed = { decoder: 0, sandbox: 0, 'ffmpeg filter': 0, library: 0 };
  /** The methods that have succeeded. */
  taken = new Set();
  problems = new Set();
  latestSteps = [];
  #rig;
  #midiPort;
  #known;
  #lastMethod;
  /** The library's revision, as an answer last gave it. */
  #revision = 'unknown';
  #device;
  #deviceChangedMs = 0;

  constructor(rig) {
    this.#rig = rig;
    this.#midiPort = openSync(rig.midiPath, constants.O_WRONLY | constants.O_NONBLOCK);
    rig.daemon.onEvent = ({ stream, value }) => {
      if (stream === 'log' && value.text === 'reloaded') this.counts.reloaded++;
      if (stream === 'faults' && value.kind === 'reload') this.counts.refusedSaves++;
      if (stream === 'faults') this.#noteSlip(value.subject, value.message);
    };
  }

  /** Sends one to `most` commands without waiting for the answers in between. */
  async gust(most) {
    const { daemon, dice, inputs } = this.#rig;
    const before = this.#known ?? (await look(daemon));
    const commands = dice.several(most, () =>
      randomCommand(dice, inputs, { ...before, revision: this.#revision }, this.#lastMethod),
    );
    const errors = await Promise.all(commands.map((command) => this.#send(command)));
    if (dice.oneIn(10))
      writeSync(this.#midiPort, Buffer.from(dice.several(12, () => dice.below(256))));
    await sleep(dice.pick([0, 0, 0, 5, 20, 60]));
    this.#known = await look(daemon);
    if (this.#known.status.track?.id !== before.status.track?.id) this.counts.tracks++;
    const wereWrong = errors.every((error) => error?.code === WRONG_PARAMS);
    // A filter whose file was broken shows its values again whenever its reload is done.
    const awaitsFile = before.status.chain.some(({ fault, params }) => fault && !params[0]);
    const mayLoadPreset = this.#hasJustMoved(this.#known.status) && this.taken.has('preset.bind');
    const isSteady = !awaitsFile && !mayLoadPreset && !hasEndedOneshot(before, this.#known);
    const change = wereWrong && isSteady && difference(before, this.#known);
    if (change) this.problems.add(`${this.latestSteps.at(-1)} was refused, but ${change}`);
  }

  /** Sends a request as an MPD client, while the socket's client sends one too. */
  async mpdGust() {
    const { daemon, dice, inputs, mpd, songs } = this.#rig;
    const known = this.#known ?? (await look(daemon));
    const request = randomMpdRequest(dice, songs, known.entries);
    const step = this.#noteStep(`MPD ${request.replaceAll('\n', '; ')}`);
    this.counts.mpd++;
    const [{ ack }] = await Promise.all([
      mpd.ask(request),
      this.#send(randomCommand(dice, inputs, known)),
    ]);
    if (ack) this.#noteSlip(step, ack);
    this.forget();
  }

  /** Saves a file of a filter that is in the chain, and mostly waits to hear what came of it. */
  async save() {
    const { daemon, dice, folder } = this.#rig;
    const { counts } = this;
    const spec = dice.oneIn(2) ? './hot.js' : dice.pick(Object.keys(EDITED));
    const { file } = EDITED[spec];
    if (!JSON.stringify(await daemon.call('chain.list')).includes(`/${file}"`)) {
      saveGood(folder, spec, counts.saves);
      await daemon.ask('chain.add', { spec });
    }
    const outcomes = () => counts.reloaded + counts.refusedSaves;
    const [before, endMs] = [outcomes(), performance.now() + RELOAD_WAIT_MS];
    this.#noteStep(`save ${file}`);
    saveAtRandom(folder, spec, dice, ++counts.saves);
    if (!dice.oneIn(3)) while (outcomes() === before && performance.now() < endMs) await sleep(10);
    this.forget();
  }

  killHelpers() {
    const { daemon, dice, mpd } = this.#rig;
    const wanted = dice.oneIn(20) ? 'library' : dice.pick(['decoder', 'sandbox', 'ffmpeg filter']);
    // The MPD server runs in the library's process, and must come back with it.
    if (wanted === 'library') mpd.close();
    this.#noteStep(`kill each ${wanted}`);
    this.killed[wanted] += daemon.family.kill(({ role }) => role === wanted);
  }

  /** Call after anything else has changed the player. */
  forget() {
    this.#known = undefined;
  }

  async #send({ line, method, params }) {
    const { daemon } = this.#rig;
    this.counts.commands++;
    if (line) return daemon.write(line);
    const step = this.#noteStep(`${method} ${JSON.stringify(params)}`);
    const { result, error } = await daemon.ask(method, params);
    if (method.startsWith('library.')) this.#revision = result?.revision ?? this.#revision;
    if (error) {
      this.counts.refused++;
      this.#noteSlip(step, error.message);
    } else {
      this.taken.add(method);
      this.#lastMethod = method;
    }
    return error;
  }

  /** Whether the device changed so recently that its bound preset may still be loading. */
  #hasJustMoved({ output, device }) {
    const key = `${output.name}:${device}`;
    if (key !== this.#device) [this.#device, this.#deviceChangedMs] = [key, performance.now()];
    return performance.now() - this.#deviceChangedMs < PRESET_WAIT_MS;
  }

  #noteStep(text) {
    const step = text.replace(/x{50,}/g, 'x…').slice(0, 300);
    this.latestSteps = [...this.latestSteps.slice(1 - KEPT_STEPS), step];
    return step;
  }

  #noteSlip(subject, message) {
    if (SLIP.test(message)) this.problems.add(`${subject}: ${message.slice(0, 200)}`);
  }
}
