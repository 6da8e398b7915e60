const NODE_MAJOR = Number.parseInt(process.versions.node, 10);
/** A later V8 may have dropped one of the flags, and would print a warning for it. */
const NEWEST_TUNED_NODE = 26;
/**
 * V8 refuses saved bytecode, Node's and ours, once a flag has changed. So tuning waits for this
 * many times as long as Node took to start, which suits slow machines as well as fast ones.
 */
const STARTED_FACTOR = 4;
/** Compacting a heap larger than this, as of a very long queue, would hold up the sound. */
const SMALL_HEAP_BYTES = 16e6;

const FLAGS = [
  // V8 would grow the young generation to 32 MB, although nearly all our objects are short-lived.
  '--semi-space-growth-factor=1',
  // By default a function that has run a few times keeps its machine code for ever.
  '--flush-baseline-code',
  // Six times the default. Sample loops are still optimised quickly, but the code around them is
  // not, since optimising that cost more than it saved. Only Node 20 has this flag.
  ...(NODE_MAJOR === 20 ? ['--interrupt-budget=800000'] : []),
];

/** Calls its held function after the next full garbage collection. */
const afterCollection = new FinalizationRegistry<() => void>((call) => call());

async function tune(): Promise<void> {
  const { getHeapStatistics, setFlagsFromString } = await import('node:v8');
  const setFlags = (): void => setFlagsFromString(FLAGS.join(' '));
  setFlags();
  // V8 resets the growth factor whenever it sets up a thread's heap.
  process.on('worker', (worker) => worker.once('online', setFlags));
  // By default V8 lets 20 MB of garbage gather in a small heap, and keeps the pages afterwards.
  const followHeap = (isSmall: boolean): void => {
    setFlagsFromString(isSmall ? '--optimize-for-size' : '--no-optimize-for-size');
    afterCollection.register({}, () =>
      followHeap(getHeapStatistics().used_heap_size < SMALL_HEAP_BYTES),
    );
  };
  // Until the first collection, the heap's size is mostly the garbage of starting.
  followHeap(true);
  // V8 has already chosen the size for that collection, so start it a fifth of the way there.
  setFlagsFromString('--incremental-marking-soft-trigger=20');
  afterCollection.register({}, () => setFlagsFromString('--incremental-marking-soft-trigger=0'));
}

/** Tunes V8 for long runs of small, regular work. */
export function tuneV8(): void {
  if (NODE_MAJOR <= NEWEST_TUNED_NODE) setTimeout(tune, STARTED_FACTOR * performance.now()).unref();
}
