import { createRequire } from 'node:module';

const TIOCGWINSZ = process.platform === 'linux' ? 0x5413 : 0x40087468;

/**
 * Asks the kernel for the terminal's size in pixels, which Node does not offer. Debian's xterm sets
 * it, but refuses the queries for it. Returns zeros if it is unknown.
 */
export function windowPixels(): [width: number, height: number] {
  const size = new Uint16Array(4);
  try {
    const libc = createRequire(import.meta.url)('koffi').load(null);
    libc.func('int ioctl(int, unsigned long, ...)')(process.stdout.fd, TIOCGWINSZ, 'void *', size);
  } catch {
    // The platform has no such call.
  }
  return [size[2], size[3]];
}
