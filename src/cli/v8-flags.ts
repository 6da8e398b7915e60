/** Changing a V8 flag slows the loading of Node's own modules, so wait until they have loaded. */
const STARTED_MS = 150;

const FLAGS = [
  // V8 would grow the young generation to 32 MB, although nearly all our objects are short-lived.
  '--semi-space-growth-factor=1',
  // Six times the default. Sample loops are still optimised quickly, but the code around them is
  // not, since optimising that cost more than it saved.
  '--interrupt-budget=800000',
];

/** Tunes V8 for long runs of small, regular work. */
export function tuneV8(): void {
  const tune = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString(FLAGS.join(' '));
  // Other Node versions have different flags, and print a warning for these.
  if (process.versions.node.startsWith('20.')) setTimeout(tune, STARTED_MS).unref();
}
