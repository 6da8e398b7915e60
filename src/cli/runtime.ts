/** Changing a flag slows the loading of Node's own modules, so it waits until those are in. */
const STARTED_MS = 150;

const FLAGS = [
  // V8 would double the room for new objects up to 32 MB, though ours nearly all die at once.
  '--semi-space-growth-factor=1',
  // Six times the default. Sample loops are still optimised at once, but no longer all the code
  // around them, which cost more than it saved.
  '--interrupt-budget=800000',
];

/** Fits V8 to long runs of small, regular work. */
export function tuneRuntime(): void {
  const tune = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString(FLAGS.join(' '));
  // Other versions name their flags otherwise, and print a complaint.
  if (process.versions.node.startsWith('20.')) setTimeout(tune, STARTED_MS).unref();
}
