// The sandbox process: node child.js DRIVER_URL ENGINE_PID. It never returns to the event loop.
import koffi from 'koffi';
import { causeOf } from '../../system/errors.js';
import { CALL, CHILD_FD, type MakeDriver, type Reply, type Request } from './driver.js';

// Plugins are written for a C program's stack. This must come before any library is loaded.
koffi.config({ ...koffi.config(), sync_stack_size: 8 << 20 });
const { closeOnExec, isLinux, libc, wasInterrupted } = await import('./libc.js');
const { Mapping } = await import('./mapping.js');

const [driverUrl, enginePid] = process.argv.slice(2);

/** Ends this process when the engine dies. A hung plugin would never notice the socket closing. */
async function dieWithEngine(): Promise<void> {
  const [PR_SET_PDEATHSIG, SIGKILL] = [1, 9];
  if (isLinux) {
    libc.prctl(PR_SET_PDEATHSIG, SIGKILL);
  } else {
    const { Worker } = await import('node:worker_threads');
    const check = `process.ppid === ${Number(enginePid)} || process.kill(process.pid, 'SIGKILL')`;
    new Worker(`setInterval(() => ${check}, 200)`, { eval: true });
  }
  if (process.ppid !== Number(enginePid)) libc.exit(0);
}

function forbidCoreDumps(): void {
  const [RLIMIT_CORE, PR_SET_DUMPABLE] = [4, 4];
  libc.setrlimit(RLIMIT_CORE, new BigUint64Array(2));
  // RLIMIT_CORE is ignored when core_pattern pipes to a crash reporter.
  if (isLinux) libc.prctl(PR_SET_DUMPABLE, 0);
}

await dieWithEngine();
forbidCoreDumps();
closeOnExec(CHILD_FD.control);
const mapping = new Mapping(CHILD_FD.memory);
libc.close(CHILD_FD.memory);
const makeDriver: MakeDriver = (await import(driverUrl)).default;
const driver = makeDriver(mapping.memory);
const byte = new Uint8Array(new ArrayBuffer(1));

function answer(): void {
  try {
    if (byte[0] === CALL.process) {
      driver.process();
    } else {
      const { method, args } = mapping.take<Request>();
      mapping.put({ result: Reflect.get(driver, method).apply(driver, args) } satisfies Reply);
    }
  } catch (error) {
    mapping.put({ error: causeOf(error) } satisfies Reply);
    byte[0] = CALL.message;
  }
}

for (;;) {
  const count = libc.read(CHILD_FD.control, byte, 1);
  if (count < 0 && wasInterrupted()) continue;
  if (count !== 1) libc.exit(0);
  answer();
  libc.write(CHILD_FD.control, byte, 1);
}
