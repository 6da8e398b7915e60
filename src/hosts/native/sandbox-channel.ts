import { StringDecoder } from 'node:string_decoder';
import { checked, closeOnExec, libc } from './libc.js';

const [AF_UNIX, SOCK_STREAM, POLLIN] = [1, 1, 1];
const LONGEST_LINE = 4000;
/** A read buffer the size of a pipe's capacity. */
const printed = Buffer.alloc(65_536);

export const NO_REPLY = -1;
export const HUNG_UP = -2;

function pair(make: (fds: Int32Array) => number): number[] {
  const fds = new Int32Array(2);
  checked(make(fds));
  for (const fd of fds) closeOnExec(fd);
  return [...fds];
}

/**
 * The engine's ends of a sandbox's control socket and output pipe. Both are read without the event
 * loop, so a plugin that prints a lot during a call cannot stall on a full pipe.
 */
export class SandboxChannel {
  onPrint: (line: string) => void = () => {};
  /** The descriptors to pass to the sandbox. The caller closes them after spawning it. */
  readonly childFds: { control: number; prints: number };
  private readonly controlFd: number;
  private readonly printsFd: number;
  private readonly byte = new Uint8Array(new ArrayBuffer(1));
  /** Two `struct pollfd` values, each with `fd`, `events` and `revents`. */
  private readonly pollFds = new Int32Array(new ArrayBuffer(16));
  private readonly events = new Int16Array(this.pollFds.buffer);
  private readonly decoder = new StringDecoder();
  private line = '';

  constructor() {
    const control = pair((fds) => libc.socketpair(AF_UNIX, SOCK_STREAM, 0, fds));
    const prints = pair(libc.pipe);
    [this.controlFd, this.printsFd] = [control[0], prints[0]];
    this.childFds = { control: control[1], prints: prints[1] };
    this.pollFds.set([this.controlFd, 0, this.printsFd, 0]);
    this.events[2] = this.events[6] = POLLIN;
  }

  send(byte: number): void {
    this.byte[0] = byte;
    libc.write(this.controlFd, this.byte, 1);
  }

  /** Blocks for at most `ms`. Returns the byte that the sandbox sent, `NO_REPLY` or `HUNG_UP`. */
  receive(ms: number): number {
    if (libc.poll(this.pollFds, 2, ms) <= 0) return NO_REPLY;
    if (this.events[7]) this.readPrints();
    if (!this.events[3]) return NO_REPLY;
    return libc.read(this.controlFd, this.byte, 1) === 1 ? this.byte[0] : HUNG_UP;
  }

  close(): void {
    this.receive(0);
    this.flush();
    libc.close(this.controlFd);
    libc.close(this.printsFd);
  }

  /** Emits the last printed line even if it has no newline yet. */
  flush(): void {
    if (this.line.trim()) this.onPrint(this.line);
    this.line = '';
  }

  private readPrints(): void {
    const count = libc.read(this.printsFd, printed, printed.length);
    if (count <= 0) {
      this.pollFds[2] = -1;
      return;
    }
    const lines = (this.line + this.decoder.write(printed.subarray(0, count))).split(/[\r\n]/);
    this.line = lines.pop() ?? '';
    for (const line of lines) if (line.trim()) this.onPrint(line);
    if (this.line.length > LONGEST_LINE) this.flush();
  }
}
