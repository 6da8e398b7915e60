import { constants } from 'node:os';
import { type Pointer, reasonOf, snd } from './library.js';

const { EACCES, EAGAIN, EBUSY, EPERM } = constants.errno;
const PLAYBACK = 0;
/** Without this mode, opening a busy card waits until it is free. */
const NONBLOCK = 1;
/** The modes NO_AUTO_RESAMPLE, NO_AUTO_CHANNELS and NO_AUTO_FORMAT. */
const NO_CONVERSION = 0x70000;
const TIMEOUT_MS = 3000;

export const DEFAULT_DEVICE = 'default';

/** The device may be absent or misspelt, as opposed to busy or forbidden. */
export class NoDeviceError extends Error {}

function openError(device: string, code: number): Error {
  if (code === -EBUSY || code === -EAGAIN) {
    return new Error(
      `the ALSA device "${device}" is busy: another program or a sound server is using it. ` +
        'Close that program, or use an output or a device that shares the card',
    );
  }
  if (code === -EACCES || code === -EPERM) {
    return new Error(`you may not use the ALSA device "${device}": join the group "audio"`);
  }
  return new NoDeviceError(`no ALSA device "${device}" can be opened (${reasonOf(code)})`);
}

/**
 * Opens a device for playback. Unless `mayConvert`, it offers only the formats of the card itself.
 * The call runs on another thread, since a device that leads to a sound server waits for it.
 */
export function openPcm(device: string, mayConvert = false): Promise<Pointer> {
  return new Promise((resolve, reject) => {
    let isLate = false;
    const timer = setTimeout(() => {
      isLate = true;
      reject(new Error(`the ALSA device "${device}" does not answer`));
    }, TIMEOUT_MS);
    const pcm = [0n];
    const mode = NONBLOCK | (mayConvert ? 0 : NO_CONVERSION);
    // libasound caches which cards exist, and would overlook one that was plugged in since.
    snd.forgetConfig();
    snd.open.async(pcm, device, PLAYBACK, mode, (error: Error | null, code: number) => {
      clearTimeout(timer);
      if (error || code < 0) reject(error ?? openError(device, code));
      else if (isLate) snd.close(pcm[0]);
      else resolve(pcm[0]);
    });
  });
}
