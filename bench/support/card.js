// A virtual sound card: a private PulseAudio server, and a recording that knows when each of its
// frames was played.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../../test/support/sound-server.js';
import { SAMPLE_RATE } from './material.js';

const FRAMES_PER_MS = SAMPLE_RATE / 1000;
const MAX_SECONDS = 300;
/** The card's clock is read from this many of the latest deliveries. */
const CLOCK_READINGS = 101;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function end(child) {
  if (child.kill('SIGKILL')) await once(child, 'exit');
}

class Card {
  /** A whole environment, in which a player finds this card and nothing of the user's. */
  env;
  /** Given all that is played, as 16-bit stereo, also once the recording is full. */
  onAudio = () => {};
  #bytes = Buffer.alloc(4 * MAX_SECONDS * SAMPLE_RATE);
  #length = 0;
  /** By each delivery, the time at which frame 0 was played. */
  #originsMs = [];

  constructor(home) {
    this.env = {
      PATH: process.env.PATH,
      HOME: home,
      XDG_RUNTIME_DIR: home,
      PULSE_SERVER: `unix:${join(home, 'pulse.sock')}`,
      PULSE_CONFIG: join(home, 'daemon.conf'),
      ALSA_CONFIG_PATH: join(home, 'asound.conf'),
    };
  }

  /** How many have been recorded. */
  get frames() {
    return this.#length >> 2;
  }

  /** The card hands over each period as it starts to play it. */
  record(chunk) {
    this.#originsMs.push(performance.now() - this.frames / FRAMES_PER_MS);
    this.#length += chunk.copy(this.#bytes, this.#length);
    this.onAudio(chunk);
  }

  /** Starts the recording anew. */
  erase() {
    // The next delivery may begin inside a frame.
    this.#length %= 4;
    this.#originsMs = [];
  }

  /** The frame that is played at a recent `performance.now()`. */
  frameAt(ms) {
    return Math.round((ms - median(this.#originsMs.slice(-CLOCK_READINGS))) * FRAMES_PER_MS);
  }

  isSilent(frame) {
    return this.#bytes.readInt32LE(4 * frame) === 0;
  }

  /** The number that a frame of the `numbered` signal spells. */
  numberAt(frame) {
    const [left, right] = [0, 2].map((offset) => this.#bytes.readInt16LE(4 * frame + offset));
    return (right - 1) * 32_768 + left;
  }

  /** The first frame, from `from` on, that starts `length` frames for which `holds` is true. */
  async find(from, holds, what, length = 64) {
    let frame = from;
    let run = 0;
    await until(() => {
      for (; frame < this.frames && run < length; frame++) run = holds(frame) ? run + 1 : 0;
      return run === length;
    }, what);
    return frame - length;
  }
}

/**
 * Resolves to what `use(card, { unplug, plugIn })` does; the two end the server and start it again.
 * The card keeps its files under `folder`.
 */
export async function withCard(folder, use) {
  const home = mkdtempSync(join(folder, 'card-'));
  const card = new Card(home);
  const { env } = card;
  writeFileSync(env.ALSA_CONFIG_PATH, 'pcm.!default { type pulse }\nctl.!default { type pulse }\n');
  // Without this, a 48 kHz stream that connects before the recorder moves the card to 48 kHz for good.
  writeFileSync(env.PULSE_CONFIG, `alternate-sample-rate = ${SAMPLE_RATE}\n`);
  const children = [];
  async function start(program, ...args) {
    const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'ignore'] });
    await once(child, 'spawn');
    children.push(child);
    return child;
  }
  const unplug = () => Promise.all(children.splice(0).map(end));
  async function plugIn() {
    await start(
      'pulseaudio',
      ...['-n', '--daemonize=no', '--exit-idle-time=-1', '--use-pid-file=no'],
      `--load=module-null-sink sink_name=card norewinds=1 format=s16le rate=${SAMPLE_RATE}`,
      `--load=module-native-protocol-unix auth-anonymous=1 socket=${home}/pulse.sock`,
    );
    await until(() => spawnSync('pactl', ['info'], { env }).status === 0, 'the sound server');
    const shape = ['--raw', '--format=s16le', `--rate=${SAMPLE_RATE}`, '--latency-msec=10'];
    const recorder = await start('parec', '--device=card.monitor', ...shape);
    card.erase();
    recorder.stdout.on('data', (chunk) => card.record(chunk));
    await until(() => card.frames > SAMPLE_RATE, 'the recorder');
  }
  try {
    await plugIn();
    return await use(card, { unplug, plugIn });
  } finally {
    await unplug();
  }
}
