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

function count<T>(length: number, make: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => make(index));
}

/** Assigns impulse responses to channels by the rule in docs/listening/convolver.md. */
export function routeResponses(responses: number, channels: number): Routing {
  if (responses === 1 || responses === channels) {
    const paths = count(channels, (c) => ({ from: c, to: c, response: c % responses }));
    return { channels, paths };
  }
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
