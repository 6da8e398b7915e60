import { constants } from 'node:os';
import { advertisedDevices } from './devices.js';
import { allocate, type Pointer, reasonOf, snd } from './library.js';
import { negotiate, type Request, type Setup } from './negotiate.js';
import { DEFAULT_DEVICE, NoDeviceError, openPcm } from './open.js';

const { EAGAIN, EINTR, EPIPE } = constants.errno;
const [STATE_XRUN, STATE_PAUSED, STATE_SUSPENDED] = [4, 6, 7];
const SILENCE = new Uint8Array(65_536);

export const LOST = 'lost the sound device';

/** What the card says of its ring at one moment. */
export interface Reading {
  /** `dry` means that the ring ran empty, and `suspended` that the machine slept. */
  readonly state: 'ready' | 'dry' | 'suspended';
  /** The frames in the ring. A paused ring counts as full. */
  readonly queued: number;
  /** The frames until the newest one is heard, if the card knows. */
  readonly delay?: number;
}

function lost(code: number): Error {
  return new Error(`${LOST} (${reasonOf(code)})`);
}

function withAlternatives(error: Error, device: string): Error {
  if (!(error instanceof NoDeviceError) || device === DEFAULT_DEVICE) return error;
  const names = [...advertisedDevices().keys()].filter((name) => name !== device);
  if (names.length === 0) return error;
  return new Error(`${error.message}; the devices are: ${names.join('  ')}`);
}

/** An open ALSA device. No method blocks on the card, and each throws if the card is gone. */
export class Pcm {
  readonly setup: Setup;
  readonly #handle: Pointer;
  readonly #delay = [0];

  private constructor(handle: Pointer, setup: Setup) {
    this.#handle = handle;
    this.setup = setup;
  }

  /** ALSA may convert only if the card takes no format that the player can make. */
  static async open(device: string, request: Request, mayConvert = false): Promise<Pcm> {
    const handle = await openPcm(device, mayConvert).catch((error) => {
      throw withAlternatives(error, device);
    });
    try {
      return new Pcm(handle, negotiate(handle, request));
    } catch (cause) {
      snd.close(handle);
      if (!mayConvert) return Pcm.open(device, request, true);
      const reason = (cause as Error).message;
      throw new Error(`the ALSA device "${device}" cannot play: ${reason}`, { cause });
    }
  }

  read(): Reading {
    const [handle, { ringFrames }] = [this.#handle, this.setup];
    const delayCode = snd.delay(handle, this.#delay);
    const delay = delayCode < 0 ? undefined : Math.max(0, this.#delay[0]);
    // The `pulse` plugin loses its place if it is asked for its position in a pause.
    if (snd.state(handle) === STATE_PAUSED) return { state: 'ready', queued: ringFrames, delay };
    const avail = snd.avail(handle);
    const state = snd.state(handle);
    if (state === STATE_SUSPENDED) {
      const status = allocate(snd.statusSize);
      const free = snd.status(handle, status) < 0 ? 0 : Number(snd.statusAvail(status));
      return { state: 'suspended', queued: Math.max(0, ringFrames - free) };
    }
    if (avail < 0 && avail !== -EPIPE) throw lost(avail);
    if (avail >= 0 && avail <= ringFrames && state !== STATE_XRUN) {
      return { state: 'ready', queued: ringFrames - avail, delay };
    }
    // A plugin reports the loss of its server as an underrun. Only a restart tells them apart.
    if (delayCode < 0 && delayCode !== -EPIPE) this.restart();
    return { state: 'dry', queued: 0, delay };
  }

  /** Returns the frames that the card took. After an underrun or a suspend it takes none. */
  write(bytes: Uint8Array, frames: number): number {
    const result = snd.write(this.#handle, bytes, frames);
    if (result >= 0) return result;
    const isPassing = [EAGAIN, EINTR, EPIPE].includes(-result);
    if (isPassing || snd.state(this.#handle) === STATE_SUSPENDED) return 0;
    throw lost(result);
  }

  /** Takes back the newest frames, and returns how many. */
  rewind(frames: number): number {
    const rewound = snd.rewind(this.#handle, frames);
    if (rewound <= 0) return 0;
    // The frames stay in the ring, where a card that runs dry would play them, so they are erased.
    const step = Math.floor(SILENCE.length / (this.setup.cardChannels * this.setup.sample.bytes));
    let erased = 0;
    for (let taken = 1; taken > 0 && erased < rewound; erased += taken) {
      taken = this.write(SILENCE, Math.min(step, rewound - erased));
    }
    snd.rewind(this.#handle, erased);
    return rewound;
  }

  /** Returns whether the card obeyed. */
  setPaused(isPaused: boolean): boolean {
    return this.setup.canPause && snd.pause(this.#handle, Number(isPaused)) === 0;
  }

  /** Stops the card and empties its ring. The next write starts it. */
  restart(): void {
    snd.drop(this.#handle);
    const code = snd.prepare(this.#handle);
    if (code < 0) throw lost(code);
  }

  close(): void {
    snd.drop(this.#handle);
    snd.close(this.#handle);
  }
}
