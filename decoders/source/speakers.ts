// In the player, a channel count implies its speakers. A file with other speakers is therefore
// widened to the smallest standard layout that has them all.
import type { DecoderInstance } from 'chainplay/plugin';

/** The speaker of each bit in a WAV channel mask, from the lowest. */
const MASK_SPEAKERS = `L R C LFE backL backR innerL innerR backC sideL sideR
  topC topL topFrontC topR topBackL topBackC topBackR`.split(/\s+/);

const STANDARD_LAYOUTS = [
  'L R',
  'L R C',
  'L R backL backR',
  'L R C backL backR',
  'L R C LFE backL backR',
  'L R C LFE backC backL backR',
  'L R C LFE backL backR sideL sideR',
].map((layout) => layout.split(' '));

/** Where the speakers go that no standard layout has. They are mixed in at half power. */
const NEAREST: Readonly<Record<string, string[]>> = {
  innerL: ['L'],
  innerR: ['R'],
  topL: ['L'],
  topR: ['R'],
  topC: ['C'],
  topFrontC: ['C'],
  topBackL: ['backL'],
  topBackR: ['backR'],
  topBackC: ['backL', 'backR'],
  backC: ['backL', 'backR'],
};

interface Route {
  readonly from: number;
  readonly to: number;
  readonly gain: number;
}

/** Returns undefined if the channels can stay as they are. */
function planRoutes(
  count: number,
  mask: number,
): { channels: number; routes: Route[] } | undefined {
  let speakers = MASK_SPEAKERS.filter((_, bit) => mask & (1 << bit)).slice(0, count);
  const isPlain = count === 1 || (count === 2 && !speakers.includes('C'));
  if (isPlain || count > 8 || speakers.length < count) return undefined;
  // A single pair of surround speakers is the same pair, whether it is called side or back.
  if (!speakers.some((speaker) => /^back[LR]/.test(speaker))) {
    speakers = speakers.map((speaker) => speaker.replace('side', 'back'));
  }
  const hasSides = speakers.some((speaker) => speaker.startsWith('side'));
  const targets = speakers.map(
    (speaker) => (speaker === 'backC' && !hasSides ? undefined : NEAREST[speaker]) ?? [speaker],
  );
  const layout = STANDARD_LAYOUTS.find((names) => targets.flat().every((to) => names.includes(to)));
  if (!layout || layout.join() === speakers.join()) return undefined;
  const routes = targets.flatMap((names, from) =>
    names.map((name) => ({
      from,
      to: layout.indexOf(name),
      gain: name === speakers[from] ? 1 : Math.SQRT1_2,
    })),
  );
  return { channels: layout.length, routes };
}

/** Returns `track` with each channel at the place of its speaker, which `channelMask` names. */
export function inStandardLayout(track: DecoderInstance, channelMask = 0): DecoderInstance {
  const plan = planRoutes(track.format.channels, channelMask);
  if (!plan) return track;
  const { channels, routes } = plan;
  let decoded: Float32Array[] = [];

  function place(into: Float32Array[], frames: number): number {
    for (const channel of into) channel.fill(0, 0, frames);
    for (const { from, to, gain } of routes) {
      for (let i = 0; i < frames; i++) into[to][i] += gain * decoded[from][i];
    }
    return frames;
  }

  return {
    format: { sampleRate: track.format.sampleRate, channels },
    get duration(): number | undefined {
      return track.duration;
    },
    get title(): string | undefined {
      return track.title;
    },
    codec: track.codec,
    bits: track.bits,
    isFloat: track.isFloat,
    read(into) {
      const { length } = into[0];
      if (length > (decoded[0]?.length ?? 0)) {
        decoded = Array.from({ length: track.format.channels }, () => new Float32Array(length));
      }
      const count = track.read(decoded.map((channel) => channel.subarray(0, length)));
      return typeof count === 'number' ? place(into, count) : count.then((n) => place(into, n));
    },
    uninit: () => track.uninit?.(),
  };
}
