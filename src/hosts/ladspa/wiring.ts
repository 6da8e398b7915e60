import { type Descriptor, portsOf } from './descriptor.js';

const SIDE_CHAIN = /side.?chain|^key\b/i;

/** Maps a stream's channels to a plugin's audio ports. */
export interface Wiring {
  /** How many instances run side by side. */
  copies: number;
  /** Each input gets the mean of `channels`, or silence when there are none. */
  inputs: { copy: number; port: number; channels: number[] }[];
  /** The source of each output channel. If this is empty, the stream passes unchanged. */
  outputs: { copy: number; port: number }[];
}

const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

export function wiringOf(descriptor: Descriptor, channels: number): Wiring {
  const [ins, outs] = [portsOf(descriptor, 'audio in'), portsOf(descriptor, 'audio out')];
  const named = ins.filter((port) => !SIDE_CHAIN.test(descriptor.ports[port].name));
  const mains = named.length > 0 ? named : ins;
  const width = mains.length;
  const repeats = width > 0 && width === outs.length && width <= channels;
  const copies = repeats ? Math.ceil(channels / width) : 1;
  const inputs = upTo(copies).flatMap((copy) => {
    const own = repeats ? upTo(channels).slice(copy * width, (copy + 1) * width) : upTo(channels);
    return ins.map((port) => {
      const place = mains.indexOf(port);
      const takesAll = place < 0 || width === 1 || own.length === 1;
      return { copy, port, channels: takesAll ? own : own.slice(place, place + 1) };
    });
  });
  if (repeats) {
    const outputs = upTo(channels).map((c) => ({
      copy: Math.floor(c / width),
      port: outs[c % width],
    }));
    return { copies, inputs, outputs };
  }
  const kept = width === channels ? outs : outs.slice(0, Math.max(2, channels));
  const ports = outs.length === 1 ? upTo(channels).map(() => outs[0]) : kept;
  return { copies, inputs, outputs: ports.map((port) => ({ copy: 0, port })) };
}
