import type { Device } from 'chainplay/plugin';
import koffi from 'koffi';
import { Connection } from './connection.js';
import { type Pointer, pa } from './library.js';

/** The first fields of `pa_sink_info`. */
interface Sink {
  readonly name: string;
  readonly description: string | null;
}

const sinkInfo = koffi.struct({ name: 'str', index: 'uint32', description: 'str' });
const sinkCallback = koffi.pointer(koffi.proto('void', ['void *', 'void *', 'int', 'void *']));

export async function listSinks(): Promise<Device[]> {
  const connection = await Connection.open();
  const { context } = connection;
  const problem = 'the sound server does not list its devices';
  const found: Sink[] = [];
  const collect = koffi.register((_context: Pointer, info: Pointer | null) => {
    if (info) found.push(koffi.decode(info, sinkInfo));
  }, sinkCallback);
  try {
    await connection.complete(pa.contextSink(context, '@DEFAULT_SINK@', collect, null), problem);
    const defaultName = found.pop()?.name;
    await connection.complete(pa.contextSinks(context, collect, null), problem);
    return found.map(({ name, description }) => ({
      id: name,
      description: description ?? name,
      isDefault: name === defaultName,
    }));
  } finally {
    connection.close();
    koffi.unregister(collect);
  }
}
