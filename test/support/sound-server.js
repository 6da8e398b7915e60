import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { needs } from './needs.js';
import { PIPEWIRE_PROGRAMS, startPipeWire } from './pipewire.js';
import { scratch } from './scratch.js';
import { deinterleave, frameNumbers } from './signals.js';

const ALSA_CONFIG = 'pcm.!default { type pulse }\nctl.!default { type pulse }\n';

/** Resolves once `condition`, which may be async, holds. */
export async function until(condition, what = String(condition), timeoutMs = 20_000) {
  const deadline = performance.now() + timeoutMs;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`timed out waiting for ${what}`);
    await sleep(5);
  }
}

/** The kinds of `soundServer`. */
export const SERVERS = ['pulseaudio', 'pipewire'];

/**
 * A private sound server with one 16-bit sink, `card`, paced in real time and recorded.
 * `options` are `{ kind, sampleRate, channels, channelMap }`, and PipeWire's `quantum` in frames.
 * Skips the test where the server is not installed, and ends with the test.
 */
export async function soundServer(context, options = {}) {
  const programs = options.kind === 'pipewire' ? PIPEWIRE_PROGRAMS : ['pulseaudio'];
  needs(context, ...programs, 'parec', 'pactl');
  const server = new SoundServer(options);
  context.onTestFinished(() => server.stop());
  await server.start();
  return server;
}

class SoundServer {
  #folder = scratch({ 'asound.conf': ALSA_CONFIG });
  #options;
  #children = [];
  #chunks = [];
  #recordedBytes = 0;

  /** Add these to an environment to lead libpulse, and ALSA's default device, to this server. */
  env = {
    PULSE_SERVER: `unix:${join(this.#folder, 'socket')}`,
    PULSE_COOKIE: join(this.#folder, 'cookie'),
    ALSA_CONFIG_PATH: join(this.#folder, 'asound.conf'),
  };

  constructor({ sampleRate = 44100, channels = 2, ...rest }) {
    this.#options = { sampleRate, channels, ...rest };
  }

  /** The server's process id, while it runs. */
  get pid() {
    return this.#children[0]?.pid;
  }

  /** Starts it, again on the same socket after `stop`. The recording carries on. */
  async start() {
    const { sampleRate, channels, channelMap } = this.#options;
    const shape = ['format=s16le', `rate=${sampleRate}`, `channels=${channels}`];
    const map = channelMap ? `channel_map=${channelMap}` : '';
    if (this.#options.kind === 'pipewire') await this.#startPipeWire();
    else await this.#startPulseAudio(`${shape.join(' ')} ${map}`);
    const recorder = this.#spawn('parec', [
      ...['--device=card.monitor', '--raw', '--latency-msec=10'],
      ...shape.map((setting) => `--${setting}`),
      ...(channelMap ? [`--channel-map=${channelMap}`] : []),
    ]);
    const before = this.#recordedBytes;
    recorder.stdout.on('data', (chunk) => {
      this.#chunks.push(chunk);
      this.#recordedBytes += chunk.length;
    });
    await until(() => this.#recordedBytes > before, 'the recorder');
  }

  /** Kills it, as if the sound card were unplugged. */
  async stop() {
    for (const child of this.#children.splice(0)) {
      if (child.kill('SIGKILL')) await once(child, 'close');
    }
  }

  /** What `pactl` prints for this server. */
  async pactl(...args) {
    const env = { ...process.env, ...this.env, LC_ALL: 'C' };
    return (await promisify(execFile)('pactl', args, { env })).stdout;
  }

  /** Resolves once the card has played `seconds` more, so that the recording has caught up. */
  async settle(seconds = 0.2) {
    const { sampleRate, channels, quantum = 0 } = this.#options;
    const target = this.#recordedBytes + (seconds * sampleRate + 2 * quantum) * channels * 2;
    await until(() => this.#recordedBytes >= target, 'the recording');
  }

  /** All that the card has played so far, silence included, as one Float32Array a channel. */
  recording() {
    return deinterleave(Buffer.concat(this.#chunks), this.#options.channels, 16);
  }

  /** The numbers of the `numbered` frames played so far. */
  heard() {
    return frameNumbers(this.recording());
  }

  async #startPulseAudio(settings) {
    this.#spawn('pulseaudio', [
      ...['-n', '--daemonize=no', '--exit-idle-time=-1', '--use-pid-file=no', '--disable-shm'],
      // A rewind would take back audio that the recorder has already been sent.
      ...['-L', `module-null-sink sink_name=card norewinds=1 ${settings}`],
      ...['-L', `module-native-protocol-unix auth-anonymous=1 socket=${this.#folder}/socket`],
    ]);
    await until(() => this.pactl('info').catch(() => false), 'the sound server');
  }

  async #startPipeWire() {
    await startPipeWire(this.#folder, this.#options, (...args) => this.#spawn(...args), until);
    const defaultSink = () => this.pactl('get-default-sink').catch(() => '');
    await until(async () => (await defaultSink()) === 'card\n', 'the sound server');
  }

  #spawn(program, args, extraEnv) {
    const own = { HOME: this.#folder, XDG_RUNTIME_DIR: this.#folder };
    const env = { ...process.env, ...this.env, ...own, ...extraEnv };
    const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'ignore'] });
    child.stdout.resume();
    this.#children.push(child);
    return child;
  }
}
