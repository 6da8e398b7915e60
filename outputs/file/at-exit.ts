const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const pending = new Set<() => void>();

function runPending(): void {
  for (const cleanUp of pending) cleanUp();
}

/** A signal that nobody else handles ends the process without an `exit` event. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  runPending();
  stopListening();
  // Windows reports a closed console as SIGHUP, but cannot send that signal.
  process.kill(process.pid, process.platform === 'win32' ? 'SIGTERM' : signal);
}

function stopListening(): void {
  process.off('exit', runPending);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

/** Runs `cleanUp` when the process ends. Returns a function that cancels this. */
export function atExit(cleanUp: () => void): () => void {
  if (pending.size === 0) {
    process.on('exit', runPending);
    // The listener goes first, so that it still counts any `once` listener.
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  }
  pending.add(cleanUp);
  return () => {
    if (pending.delete(cleanUp) && pending.size === 0) stopListening();
  };
}
