import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createPlayer } from 'chainplay';
import { render } from '../../src/render/render.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, numbered, runs, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const OUTPUT = `export default { kind: 'output', name: 'card', init: (c) => globalThis.card.init(c) };`;

/** A sound card whose clock moves only when the test says so. */
class Card {
  /** One `{ format, channels }` for each time it was opened: what has been heard. */
  sessions = [];
  isPlugged = true;
  openCount = 0;
  /** The format that it insists on. */
  format;
  queued = [];
  isPaused = false;

  init({ format, bufferSeconds, host }) {
    this.openCount++;
    if (!this.isPlugged) throw new Error('unplugged');
    const own = this.format ?? format;
    this.sessions.push({ format: own, channels: Array.from({ length: own.channels }, () => []) });
    this.capacity = Math.round(bufferSeconds * own.sampleRate);
    this.queued = [];
    this.isPaused = false;
    this.host = host;
    return {
      format: this.format,
      room: () => this.capacity - this.queued.length,
      delay: () => this.queued.length,
      playSamples: ({ samples, frames }) => {
        for (let i = 0; i < frames; i++) this.queued.push(samples.map((channel) => channel[i]));
        return frames;
      },
      pause: () => Object.assign(this, { isPaused: true }),
      resume: () => Object.assign(this, { isPaused: false }),
      flush: () => this.queued.splice(0),
      resize: (seconds) => Object.assign(this, { capacity: Math.round(seconds * own.sampleRate) }),
      uninit: () => Object.assign(this, { host: undefined, queued: [] }),
    };
  }

  unplug() {
    this.isPlugged = false;
    this.host.fail(new Error('unplugged'));
  }

  /** Plays up to `frames` of what is queued, and returns how many. */
  tick(frames = Number.POSITIVE_INFINITY) {
    const played = this.isPaused ? [] : this.queued.splice(0, frames);
    const channels = this.sessions.at(-1)?.channels;
    for (const frame of played) for (const [c, value] of frame.entries()) channels[c].push(value);
    this.host?.wake();
    return played.length;
  }

  /** Plays exactly `frames` more. */
  async play(frames) {
    let left = frames;
    await until(() => {
      left -= this.tick(left);
      return left === 0;
    }, `${frames} frames`);
  }

  /** All sessions' audio, joined. */
  get channels() {
    return [0, 1].map((c) => this.sessions.flatMap(({ channels }) => channels[c] ?? channels[0]));
  }

  get runs() {
    return runs(frameNumbers(this.channels));
  }
}

/** A player on a `Card`, in a folder of `files`. What its streams emit is kept in `seen`. */
export async function rig(context, files, options = {}) {
  const folder = scratch({ 'card.mjs': OUTPUT, ...files });
  const path = (name) => join(folder, name);
  const card = new Card();
  globalThis.card = card;
  const given = typeof options === 'function' ? options(path) : options;
  const player = await createPlayer({ output: path('card.mjs'), bufferMs: 200, ...given });
  context.onTestFinished(() => player.close());
  const seen = { states: [], tracks: [], faults: [], log: [] };
  player.state$.subscribe((state) => seen.states.push(state));
  player.track$.subscribe((track) => {
    if (track && track.serial !== seen.tracks.at(-1)?.serial) seen.tracks.push(track);
  });
  player.faults$.subscribe((fault) => seen.faults.push(fault));
  player.log$.subscribe((line) => seen.log.push(line));
  const start = async (...names) => {
    await player.add(names.map(path));
    player.play();
  };
  const playOut = () =>
    until(() => {
      card.tick();
      return seen.states.at(-1) === 'stopped';
    }, 'the end');
  return { player, card, seen, path, start, playOut };
}

/** A WAV file of `frames` numbered frames from `first` on. */
export const counting = (frames, first = 0, sampleRate = 44100) =>
  wav(numbered(frames, first), sampleRate);

/** Renders `names` out of `files` to float, and gives the channels and what was reported. */
export async function rendered(files, names, options = {}) {
  const folder = scratch(files);
  const path = (name) => join(folder, name);
  const [faults, log] = [[], []];
  const reporter = { fault: (fault) => faults.push(fault), log: (line) => log.push(line) };
  const given = typeof options === 'function' ? options(path) : options;
  await render({ inputs: names.map(path), path: path('out.wav'), bits: '32f', reporter, ...given });
  const bytes = readFileSync(path('out.wav'));
  const at = bytes.indexOf('fmt ');
  const samples = deinterleave(
    bytes.subarray(bytes.indexOf('data') + 8),
    bytes.readUInt16LE(at + 10),
  );
  return { samples, sampleRate: bytes.readUInt32LE(at + 12), faults, log, path };
}
