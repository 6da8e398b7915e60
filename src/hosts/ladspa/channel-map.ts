import { type Descriptor, portsOf } from './descriptor.js';

const SIDE_CHAIN = /side.?chain|^key\b/i;

/** Maps a stream's channels to a plugin's audio ports. */
export interface ChannelMap {
  /** How many instances run side by side. */
  instances: number;
  /** Each input gets the mean of `channels`, or silence when there are none. */
  inputs: { instance: number; port: number; channels: number[] }[];
  /** The source of each output channel. If this is empty, the stream passes unchanged. */
  outputs: { instance: number; port: number }[];
}

const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

export function channelMapOf(descriptor: Descriptor, channels: number): ChannelMap {
  const [ins, outs] = [portsOf(descriptor, 'audio in'), portsOf(descriptor, 'audio out')];
  const named = ins.filter((port) => !SIDE_CHAIN.test(descriptor.ports[port].name));
  const mains = named.length > 0 ? named : ins;
  const width = mains.length;
  // A plugin with one input and several outputs would make the music mono, so it too runs once for
  // each channel. Each instance supplies the output for its own side.
  const widens = width === 1 && outs.length > 1 && channels > 1;
  const repeats = widens || (width > 0 && width === outs.length && width <= channels);
  const instances = repeats ? Math.ceil(channels / width) : 1;
  const inputs = upTo(instances).flatMap((instance) => {
    const own = repeats
      ? upTo(channels).slice(instance * width, (instance + 1) * width)
      : upTo(channels);
    return ins.map((port) => {
      const place = mains.indexOf(port);
      const takesAll = place < 0 || width === 1 || own.length === 1;
      return { instance, port, channels: takesAll ? own : own.slice(place, place + 1) };
    });
  });
  if (repeats) {
    const outputs = upTo(channels).map((c) => ({
      instance: Math.floor(c / width),
      port: outs[c % outs.length],
    }));
    return { instances, inputs, outputs };
  }
  const kept = width === channels ? outs : outs.slice(0, Math.max(2, channels));
  const ports = outs.length === 1 ? upTo(channels).map(() => outs[0]) : kept;
  return { instances, inputs, outputs: ports.map((port) => ({ instance: 0, port })) };
}
