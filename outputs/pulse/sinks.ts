import type { Device } from 'chainplay/plugin';
import koffi from 'koffi';
import { Connection } from './connection.js';
import { type Pointer, pa } from './library.js';

/** The fields of `pa_sink_info` that are used. */
export interface Sink {
  readonly name: string;
  readonly description: string | null;
  readonly driver: string | null;
}

const DEFAULT_SINK = '@DEFAULT_SINK@';

const sinkInfo = koffi.struct({
  name: 'str',
  index: 'uint32',
  description: 'str',
  sampleSpec: koffi.array('uint32', 3),
  channelMap: koffi.array('uint32', 33),
  ownerModule: 'uint32',
  volume: koffi.array('uint32', 33),
  mute: 'int',
  monitorSource: 'uint32',
  monitorSourceName: 'str',
  latency: 'uint64',
  driver: 'str',
});
const sinkCallback = koffi.pointer(koffi.proto('void', ['void *', 'void *', 'int', 'void *']));

/** Asks for the sink called `name`, or without a name for all of them. */
async function querySinks(connection: Connection, name?: string): Promise<Sink[]> {
  const { context } = connection;
  const found: Sink[] = [];
  const collect = koffi.register((_context: Pointer, info: Pointer | null) => {
    if (info) found.push(koffi.decode(info, sinkInfo));
  }, sinkCallback);
  try {
    await connection.complete(
      name ? pa.contextSink(context, name, collect, null) : pa.contextSinks(context, collect, null),
      'the sound server does not list its devices',
    );
    return found;
  } catch (error) {
    // A late answer must not reach the callback once it is unregistered.
    connection.close();
    throw error;
  } finally {
    koffi.unregister(collect);
  }
}

/**
 * Returns the sink that `device` names, or the default sink, if there is one. A name is checked
 * here because PipeWire would play on the default sink in place of one that does not exist.
 */
export async function findSink(connection: Connection, device: string): Promise<Sink | undefined> {
  const [sink] = await querySinks(connection, device || DEFAULT_SINK);
  if (sink || !device) return sink;
  const names = (await querySinks(connection)).map(({ name }) => name);
  const others = names.length > 0 ? `its devices are: ${names.join(', ')}` : 'it has none';
  throw new Error(`the sound server has no device "${device}"; ${others}`);
}

export async function listSinks(): Promise<Device[]> {
  const connection = await Connection.open();
  try {
    const defaultName = (await findSink(connection, ''))?.name;
    return (await querySinks(connection)).map(({ name, description }) => ({
      id: name,
      description: description ?? name,
      isDefault: name === defaultName,
    }));
  } finally {
    connection.close();
  }
}
