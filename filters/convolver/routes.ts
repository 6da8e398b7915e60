import type { ConvolverRoute } from 'chainplay/dsp';

/** How a file's impulse responses are assigned to the stream's channels. */
interface Routing {
  /** The number of output channels. */
  readonly channels: number;
  /** `response` is a channel of the file; without one, the sound passes unchanged. */
  readonly paths: readonly (Omit<ConvolverRoute, 'taps'> & { readonly response?: number })[];
  /** A warning for the user when some channels of the file or the stream are not used. */
  readonly warning?: string;
}

const HESUVI_CHANNELS = 14;

/** For each speaker, the channels of a HeSuVi file that lead to the left and to the right ear. */
const HESUVI_EARS: Record<string, readonly number[]> = {
  FL: [0, 1],
  SL: [2, 3],
  RL: [4, 5],
  FC: [6, 13],
  FR: [8, 7],
  SR: [10, 9],
  RR: [12, 11],
  // The file has no responses for these two, so they borrow those of their neighbours.
  LFE: [6, 13],
  RC: [4, 11],
};

/** The speakers of 2 to 8 channels, in WAV order. */
const SPEAKERS = [
  'FL FR',
  'FL FR FC',
  'FL FR RL RR',
  'FL FR FC SL SR',
  'FL FR FC LFE SL SR',
  'FL FR FC LFE RC SL SR',
  'FL FR FC LFE RL RR SL SR',
];

function routeToEars(channels: number): Routing {
  const speakers = SPEAKERS[Math.min(Math.max(channels - 2, 0), SPEAKERS.length - 1)].split(' ');
  const paths = speakers.flatMap((speaker, c) =>
    HESUVI_EARS[speaker].map((response, to) => ({ from: c % channels, to, response })),
  );
  if (channels <= speakers.length) return { channels: 2, paths };
  return { channels: 2, paths, warning: `plays only the first 8 of ${channels} channels` };
}

function count<T>(length: number, make: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => make(index));
}

/** Assigns impulse responses to channels by the rule in docs/listening/convolver.md. */
export function routeResponses(responses: number, channels: number): Routing {
  if (responses === 1 || responses === channels) {
    const paths = count(channels, (c) => ({ from: c, to: c, response: c % responses }));
    return { channels, paths };
  }
  if (responses === HESUVI_CHANNELS) return routeToEars(channels);
  const isTrueStereo = responses === 4;
  const outputs = Math.max(channels, 2);
  const filtered = Math.min(outputs, isTrueStereo ? 2 : responses);
  const paths = isTrueStereo
    ? count(4, (r) => ({ from: (r >> 1) % channels, to: r & 1, response: r }))
    : count(filtered, (c) => ({ from: c % channels, to: c, response: c }));
  const unchanged = count(outputs - filtered, (i) => ({ from: filtered + i, to: filtered + i }));
  let warning: string | undefined;
  if (unchanged.length > 0) warning = `filters only the first ${filtered} of ${channels} channels`;
  if (paths.length < responses)
    warning = `only the first ${filtered} of its ${responses} channels are used`;
  return { channels: outputs, paths: [...paths, ...unchanged], warning };
}
