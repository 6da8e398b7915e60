// Moves bytes between ffmpeg's pipes and shared memory. The audio thread cannot do that itself,
// because a filter's calls are synchronous and Node's pipes need the event loop.
import { spawn } from 'node:child_process';
import { parentPort } from 'node:worker_threads';
import { ByteRing } from './byte-ring.js';
import { failureReason } from './command.js';
import { type PipeRequest, type SharedRun, STATE, STATUS } from './shared-run.js';

const MAX_PRINTED = 4096;

interface Pump {
  pump(): void;
  kill(): void;
}

function start(run: SharedRun): Pump {
  const [input, output] = [new ByteRing(run.input), new ByteRing(run.output)];
  // A separate session keeps the terminal's Ctrl-C and Ctrl-Z from reaching ffmpeg.
  const child = spawn(run.program, run.args, { detached: true, windowsHide: true });
  let unsent: Uint8Array = new Uint8Array();
  let [isWriting, printed] = [false, ''];
  let outcome: number = STATUS.running;

  function feed(): void {
    if (isWriting || !child.stdin.writable) return;
    const hasEnded = Atomics.load(run.state, STATE.inputEnded);
    const chunk = Buffer.allocUnsafe(input.length);
    if (chunk.length === 0) {
      if (hasEnded) child.stdin.end();
      return;
    }
    input.read(chunk);
    isWriting = true;
    child.stdin.write(chunk, () => {
      isWriting = false;
      pump();
    });
  }

  function pump(): void {
    feed();
    unsent = unsent.subarray(output.write(unsent));
    if (unsent.length > 0) child.stdout.pause();
    else child.stdout.resume();
    if (unsent.length === 0) Atomics.store(run.state, STATE.status, outcome);
    Atomics.add(run.state, STATE.progress, 1);
    Atomics.notify(run.state, STATE.progress);
  }

  function end(reason?: string): void {
    if (outcome !== STATUS.running) return;
    if (reason) run.reason.set(Buffer.from(reason).subarray(0, run.reason.length));
    outcome = reason ? STATUS.failed : STATUS.finished;
    pump();
  }

  child.stdin.on('error', () => {});
  child.stdout.on('data', (chunk: Buffer) => {
    unsent = unsent.length > 0 ? Buffer.concat([unsent, chunk]) : chunk;
    pump();
  });
  child.stderr.on('data', (chunk) => {
    printed = (printed + chunk).slice(-MAX_PRINTED);
  });
  child.on('error', (error) => end(`ffmpeg did not start: ${error.message}`));
  child.on('close', (code, signal) =>
    end(code === 0 ? undefined : failureReason(printed, code, signal)),
  );
  return {
    pump,
    kill() {
      child.kill('SIGKILL');
      child.stdout.destroy();
    },
  };
}

let current: Pump | undefined;
parentPort?.on('message', (request: PipeRequest) => {
  if (request === 'wake') return current?.pump();
  current?.kill();
  if (request === 'close') parentPort?.close();
  else current = start(request);
});
parentPort?.postMessage('ready');
