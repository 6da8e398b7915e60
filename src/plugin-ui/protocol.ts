import { fromBuffer, type OscArgInput, toBuffer } from 'osc-min';

/** A message of the DSSI protocol: its method, then its arguments. */
export type Message =
  | readonly ['control', port: number, value: number]
  | readonly ['program', bank: number, program: number]
  | readonly ['configure', key: string, value: string]
  | readonly ['update', url: string]
  | readonly ['midi', bytes: readonly [port: number, status: number, data1: number, data2: number]]
  | readonly ['sample-rate', hz: number]
  | readonly ['show' | 'hide' | 'quit' | 'exiting'];

/** Where a host or a UI listens. It is always on loopback, whatever host name its URL has. */
export interface Address {
  port: number;
  path: string;
}

export const LOOPBACK = '127.0.0.1';
/** The configure keys that attach and detach shared memory. They are never saved as settings. */
export const [ATTACH_KEY, DETACH_KEY] = ['shm_attach', 'shm_detach'];

const TYPES: Record<Message[0], readonly string[]> = {
  control: ['integer', 'float'],
  program: ['integer', 'integer'],
  configure: ['string', 'string'],
  update: ['string'],
  midi: ['midi'],
  'sample-rate': ['integer'],
  show: [],
  hide: [],
  quit: [],
  exiting: [],
};
const NUMBERS = ['integer', 'float', 'double'];

export const urlOf = ({ port, path }: Address): string => `osc.udp://${LOOPBACK}:${port}${path}`;

export function addressOf(url: string): Address | undefined {
  const [, port, path = ''] = /^osc(?:\.udp)?:\/\/[^/]*:(\d+)(\/[!-~]{0,1000})?$/.exec(url) ?? [];
  if (!(Number(port) > 0 && Number(port) < 65_536)) return undefined;
  // liblo ends its own URL with a slash, and a UI may put another before its path.
  return { port: Number(port), path: path.replace(/^\/+/, '/').replace(/\/$/, '') };
}

export function encode(path: string, [method, ...values]: Message): DataView {
  const args = values.map((value, i) => ({ type: TYPES[method][i], value }) as OscArgInput);
  return toBuffer({ address: `${path}/${method}`, args });
}

/** Checks an argument's type. As in liblo, any numeric type is accepted for a number. */
function fits(type: string, given: { type: string; value?: unknown }): boolean {
  if (!NUMBERS.includes(type)) return given.type === type;
  const isAllowed = type === 'integer' ? Number.isInteger : Number.isFinite;
  return NUMBERS.includes(given.type) && isAllowed(given.value);
}

/** Returns undefined unless the packet is a well-formed message to a method under `path`. */
export function decode(path: string, packet: Uint8Array): Message | undefined {
  try {
    const read = fromBuffer(packet);
    if (read.oscType !== 'message' || !read.address.startsWith(`${path}/`)) return undefined;
    const method = read.address.slice(path.length + 1) as Message[0];
    if (!Object.hasOwn(TYPES, method) || read.args.length !== TYPES[method].length)
      return undefined;
    if (!read.args.every((arg, i) => fits(TYPES[method][i], arg))) return undefined;
    return [method, ...read.args.map(({ value }) => value)] as unknown as Message;
  } catch {
    return undefined;
  }
}
