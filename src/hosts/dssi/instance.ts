import { BlockBuffer } from '../../dsp/block-buffer.js';
import type {
  FilterContext,
  FilterInstance,
  InstrumentContext,
  InstrumentInstance,
  Meter,
} from '../../plugin/index.js';
import { Connection, type PluginType, RAMP_STEP_FRAMES } from '../ladspa/connection.js';
import { TailFinder } from '../tail/tail-finder.js';
import { ALIGNMENT_LATENCY, AlignedRuns, STEP_FRAMES } from './aligned-runs.js';
import { BlockRunner } from './block-runner.js';
import type { DssiDriver } from './driver.js';
import { EventList } from './event-list.js';
import type { ProgramList } from './program-list.js';
import { ProgramState } from './program-state.js';

export interface DssiPluginType extends PluginType<DssiDriver> {
  programs: ProgramList;
}

interface Started {
  connection: Connection<DssiDriver>;
  runner: BlockRunner;
  methods: Omit<FilterInstance, 'playSamples'>;
}

async function start(pluginType: DssiPluginType, context: InstrumentContext): Promise<Started> {
  const connection = await Connection.open(pluginType, context);
  const { sandbox, ports } = connection;
  const address = BigInt(await sandbox.callAsync('placeEvents', ports.end));
  const events = new EventList(sandbox.memory.buffer, ports.end, address);
  const mappings = await sandbox.callAsync('mappings');
  const programState = new ProgramState(
    connection,
    pluginType.controls,
    pluginType.programs,
    context,
  );
  const runner = new BlockRunner({ connection, programState, events, mappings }, context);
  const programMeter = (): Meter[] => {
    if (!programState.program) return [];
    const { bank, program, name } = programState.program;
    return [{ id: 'program', label: 'Playing', value: 128 * bank + program, text: name }];
  };
  const methods: Started['methods'] = {
    rampStepFrames: RAMP_STEP_FRAMES,
    uninit: () => connection.close(),
    paramChanged: (id) => programState.paramChanged(id),
    meters: () => [...programMeter(), ...ports.meters()],
    saveState: () => programState.saveState(),
    restoreState: (state) => programState.restoreState(state),
    configure(key, value) {
      const errorMessage = sandbox.callSetup('configure', key, value);
      programState.configured();
      // By DSSI convention, a message that starts with "warning" means that the key was accepted.
      if (!errorMessage || !/^warning/i.test(errorMessage)) return errorMessage;
      context.host.log.warn('%s', errorMessage.replace(/^warning:? */i, ''));
      return null;
    },
  };
  return { connection, runner, methods };
}

export async function startEffect(
  pluginType: DssiPluginType,
  context: FilterContext,
): Promise<FilterInstance> {
  const { connection, runner, methods } = await start(pluginType, context);
  const { outputFormat } = connection;
  const buffer = new BlockBuffer(outputFormat, context.maxFrames);
  const tailFinder = new TailFinder(outputFormat, context.next);
  return {
    ...methods,
    outputFormat,
    get latency(): number {
      return connection.latency;
    },
    get isRinging(): boolean {
      return connection.ports.isEffect && tailFinder.needsSilence();
    },
    midi: (event) => runner.midi(event),
    drain: () => tailFinder.drain(),
    reset() {
      tailFinder.reset();
      runner.reset();
    },
    playSamples(block) {
      tailFinder.noteInput(block.frames);
      const output = connection.ports.hasOutput ? buffer.lend(block.frames, block.marker) : block;
      runner.run(block.samples, output.samples, block.frames);
      return tailFinder.playSamples(output);
    },
  };
}

export async function startInstrument(
  pluginType: DssiPluginType,
  context: InstrumentContext,
): Promise<InstrumentInstance> {
  const maxFrames = context.maxFrames + STEP_FRAMES;
  const { connection, runner, methods } = await start(pluginType, { ...context, maxFrames });
  const runs = new AlignedRuns(runner, maxFrames);
  return {
    ...methods,
    latency: connection.latency + ALIGNMENT_LATENCY,
    midi: (event) => runs.midi(event),
    render: (block) => runs.render(block),
    reset: () => runs.reset(),
  };
}
