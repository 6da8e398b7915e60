import koffi from 'koffi';

/** An address in this process. */
export type Pointer = bigint;

export const isLinux = process.platform === 'linux';

if (process.platform === 'win32') throw new Error('native plugins do not run on Windows');

const own = koffi.load(null);

/** The libc functions that Node does not offer. The Linux-only ones are bound when called. */
export const libc = {
  socketpair: own.func('int socketpair(int, int, int, void *)'),
  pipe: own.func('int pipe(void *)'),
  fcntl: own.func('int fcntl(int, int, ...)'),
  poll: own.func('int poll(void *, unsigned long, int)'),
  read: own.func('intptr_t read(int, void *, size_t)'),
  write: own.func('intptr_t write(int, void *, size_t)'),
  close: own.func('int close(int)'),
  mmap: own.func('intptr_t mmap(void *, size_t, int, int, int, long)'),
  munmap: own.func('int munmap(void *, size_t)'),
  free: own.func('void free(void *)'),
  waitid: own.func('int waitid(int, int, void *, int)'),
  setrlimit: own.func('int setrlimit(int, void *)'),
  exit: own.func('void _exit(int)'),
  /** Linux only. */
  memfdCreate: (name: string, flags: number): number =>
    own.func('int memfd_create(str, uint)')(name, flags),
  /** Linux only. */
  prctl: (option: number, value: number): number =>
    own.func('int prctl(int, ...)')(option, 'unsigned long', value),
};

export const wasInterrupted = (): boolean => koffi.errno() === koffi.os.errno.EINTR;

/** Returns `result`, or throws the system's reason when it is -1. */
export function checked(result: number): number {
  if (result !== -1) return result;
  throw Object.assign(new Error('a system call failed'), { errno: -koffi.errno() });
}

/** Stops child processes from inheriting a file descriptor. */
export function closeOnExec(fd: number): void {
  const [F_SETFD, FD_CLOEXEC] = [2, 1];
  libc.fcntl(fd, F_SETFD, 'int', FD_CLOEXEC);
}
