import koffi from 'koffi';
import type { Pointer } from '../native/libc.js';
import { openLibrary } from '../native/open-library.js';
import type { Descriptor, Port } from './descriptor.js';

const MAX_PLUGINS = 4096;
const MAX_PORTS = 4096;
const [INPUT, AUDIO] = [1, 8];
const [BOUNDED_BELOW, BOUNDED_ABOVE] = [1, 2];

const descriptorType = koffi.struct({
  uniqueId: 'ulong',
  label: 'str',
  properties: 'int',
  name: 'str',
  maker: 'void *',
  copyright: 'void *',
  portCount: 'ulong',
  portKinds: 'void *',
  portNames: 'void *',
  portHints: 'void *',
  implementationData: 'void *',
  instantiate: 'void *',
  connectPort: 'void *',
  activate: 'void *',
  run: 'void *',
  runAdding: 'void *',
  setRunAddingGain: 'void *',
  deactivate: 'void *',
  cleanup: 'void *',
});
const hintType = koffi.struct({ hints: 'int', lower: 'float', upper: 'float' });

/** Binds the C function at `address`. Returns undefined for a null pointer. */
export function functionAt<F>(
  address: Pointer | null,
  result: string,
  ...params: string[]
): F | undefined {
  return address ? koffi.decode(address, koffi.proto(result, params)) : undefined;
}

/** Returns every descriptor that the library's `symbol`, such as `ladspa_descriptor`, lists. */
export function descriptorsIn(path: string, symbol: string): Pointer[] {
  const library = openLibrary(path);
  let descriptorAt: (index: number) => Pointer | null;
  try {
    descriptorAt = library.func(symbol, 'void *', ['ulong']);
  } catch {
    return [];
  }
  const found = new Set<Pointer>();
  // Some libraries ignore the index, and never say that the list has ended.
  for (let next = descriptorAt(0); next && !found.has(next); next = descriptorAt(found.size)) {
    if (found.add(next).size > MAX_PLUGINS) throw new Error(`it has over ${MAX_PLUGINS} plugins`);
  }
  return [...found];
}

export function readDescriptor(address: Pointer): Descriptor {
  const { label, name, portCount, portKinds, portNames, portHints } = koffi.decode(
    address,
    descriptorType,
  );
  if (!label) throw new Error('one of its plugins has no label');
  if (portCount > MAX_PORTS) throw new Error(`${label} has over ${MAX_PORTS} ports`);
  if (portCount > 0 && !portKinds) throw new Error(`${label} does not describe its ports`);
  const ports = Array.from({ length: portCount }, (_, i): Port => {
    const item = (
      list: Pointer | null,
      type: string | typeof hintType,
    ): ReturnType<typeof koffi.decode> => list && koffi.decode(list, i * koffi.sizeof(type), type);
    const kind = item(portKinds, 'int');
    const { hints = 0, lower, upper } = item(portHints, hintType) ?? {};
    return {
      name: item(portNames, 'str') ?? '',
      isInput: Boolean(kind & INPUT),
      isAudio: Boolean(kind & AUDIO),
      hints,
      lower: hints & BOUNDED_BELOW && Number.isFinite(lower) ? lower : undefined,
      upper: hints & BOUNDED_ABOVE && Number.isFinite(upper) ? upper : undefined,
    };
  });
  return { label, name: name ?? label, ports };
}

type Call = (handle: Pointer) => void;

/** The functions of a `LADSPA_Descriptor`. */
export interface Calls {
  instantiate(sampleRate: number): Pointer | null;
  connectPort(handle: Pointer, port: number, place: Pointer): void;
  activate?: Call;
  run?(handle: Pointer, frames: number): void;
  deactivate?: Call;
  cleanup?: Call;
}

export function bindCalls(address: Pointer): Calls {
  const raw = koffi.decode(address, descriptorType);
  const instantiate = functionAt<(descriptor: Pointer, sampleRate: number) => Pointer | null>(
    raw.instantiate,
    ...['void *', 'void *', 'ulong'],
  );
  const connectPort = functionAt<Calls['connectPort']>(
    raw.connectPort,
    ...['void', 'void *', 'ulong', 'void *'],
  );
  if (!instantiate || !connectPort) throw new Error('it lacks instantiate or connect_port');
  return {
    instantiate: (sampleRate) => instantiate(address, sampleRate),
    connectPort,
    activate: functionAt(raw.activate, 'void', 'void *'),
    run: functionAt(raw.run, 'void', 'void *', 'ulong'),
    deactivate: functionAt(raw.deactivate, 'void', 'void *'),
    cleanup: functionAt(raw.cleanup, 'void', 'void *'),
  };
}
