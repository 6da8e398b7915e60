import type { Filter, Instrument, Params } from '../../plugin/index.js';
import type { TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import { declarationOf, type PortPlugin, portPlugin } from '../ladspa/adapter.js';
import { Connection } from '../ladspa/connection.js';
import { controlsOf } from '../ladspa/controls.js';
import type { NativeFormat } from '../native/format.js';
import { SandboxSource } from '../native/sandbox-source.js';
import { type DssiDescriptor, isInstrument } from './descriptor.js';
import { type DssiPluginType, startEffect, startInstrument } from './instance.js';
import { ProgramList } from './program-list.js';

const driver = new URL('./driver.js', import.meta.url);

const PROGRAM_PARAMS: Params = {
  program: {
    type: 'text',
    default: '',
    description: 'A name, NUMBER or BANK:NUMBER; empty selects the first',
  },
  program_changes: { default: true, description: 'Lets MIDI change the program' },
};
const MIDI_PARAMS: Params = {
  midi_channel: {
    min: 0,
    max: 16,
    step: 1,
    default: 0,
    description: 'The MIDI channel to respond to; 0 for all',
    restart: true,
  },
};

/** A loaded DSSI plugin. Its parameter `program` takes `BANK:NUMBER`. */
export interface DssiPlugin extends PortPlugin {
  readonly programs: Pick<ProgramList, 'all' | 'active'>;
}

function pluginTypeOf(
  library: string,
  descriptor: DssiDescriptor,
  limits: TimeLimits,
): { pluginType: DssiPluginType; loaded: DssiPlugin } {
  const { hasPrograms } = descriptor;
  const extra = { ...(hasPrograms && PROGRAM_PARAMS), ...MIDI_PARAMS };
  const pluginType: DssiPluginType = {
    library,
    descriptor,
    controls: controlsOf(descriptor, {
      reserved: ['program', ...Object.keys(extra)],
      hasPrograms,
    }),
    sandboxes: new SandboxSource(driver, library, limits),
    // Synths share state between instances, and FluidSynth-DSSI crashes on leftover state.
    needsNewProcess: true,
    programs: new ProgramList(),
  };
  const declaration = declarationOf(pluginType);
  const common = {
    ...declaration,
    params: { ...declaration.params, ...extra },
    programs: hasPrograms ? pluginType.programs.declared : undefined,
  };
  const plugin: Filter | Instrument = isInstrument(descriptor)
    ? ({
        ...common,
        kind: 'instrument',
        init: (context) => startInstrument(pluginType, context),
      } satisfies Instrument)
    : ({ ...common, init: (context) => startEffect(pluginType, context) } satisfies Filter);
  const loaded: DssiPlugin = { ...portPlugin(pluginType, plugin), programs: pluginType.programs };
  return { pluginType, loaded };
}

/** Starts a temporary instance, because DSSI lists programs only through an instance. */
async function listPrograms(pluginType: DssiPluginType): Promise<void> {
  const ignore = (): void => {};
  const connection = await Connection.open(pluginType, {
    format: { sampleRate: 44_100, channels: 2 },
    maxFrames: 256,
    params: Object.fromEntries(
      pluginType.controls.map(({ id, param }) => [id, param.default ?? 0]),
    ),
    host: { watch: ignore, log: { trace: ignore, info: ignore, warn: ignore, error: ignore } },
  });
  try {
    pluginType.programs.replace(await connection.sandbox.callAsync('programs'));
  } finally {
    connection.close();
  }
}

const dssi: NativeFormat<DssiDescriptor> = {
  prefix: 'dssi',
  variables: ['DSSI_PATH', 'LADSPA_PATH'],
  driver,
  adapt: (library, descriptor, limits) => pluginTypeOf(library, descriptor, limits).loaded,
  async load(library, descriptor, limits) {
    const { pluginType, loaded } = pluginTypeOf(library, descriptor, limits);
    // A failure here happens again in the chain, which reports it and keeps playing.
    if (descriptor.hasPrograms) await listPrograms(pluginType).catch(() => {});
    return loaded;
  },
};

export default dssi;
