import { BlockBuffer } from '../../dsp/block-buffer.js';
import type {
  FilterContext,
  FilterInstance,
  InstrumentContext,
  InstrumentInstance,
  Meter,
} from '../../plugin/index.js';
import { type Blueprint, Connection, RAMP_STEP_FRAMES } from '../ladspa/connection.js';
import type { DssiDriver } from './driver.js';
import { EventList } from './event-list.js';
import { Patch } from './patch.js';
import { Performer } from './performer.js';
import type { ProgramList } from './program-list.js';

export interface DssiBlueprint extends Blueprint<DssiDriver> {
  programs: ProgramList;
}

interface Started {
  connection: Connection<DssiDriver>;
  performer: Performer;
  methods: Omit<FilterInstance, 'playSamples'>;
}

async function start(blueprint: DssiBlueprint, context: InstrumentContext): Promise<Started> {
  const connection = await Connection.open(blueprint, context);
  const { sandbox, ports } = connection;
  const address = BigInt(await sandbox.ask('placeEvents', ports.end));
  const events = new EventList(sandbox.memory.buffer, ports.end, address);
  const mappings = await sandbox.ask('mappings');
  const patch = new Patch(connection, blueprint.controls, blueprint.programs, context);
  const performer = new Performer({ connection, patch, events, mappings }, context);
  const programMeter = (): Meter[] => {
    if (!patch.program) return [];
    const { bank, program, name } = patch.program;
    return [{ id: 'program', label: 'Playing', value: 128 * bank + program, text: name }];
  };
  const methods: Started['methods'] = {
    latency: connection.latency,
    rampStepFrames: RAMP_STEP_FRAMES,
    uninit: () => connection.close(),
    midi: (event) => performer.midi(event),
    paramChanged: (id) => patch.paramChanged(id),
    reset: () => performer.reset(),
    meters: () => [...programMeter(), ...ports.meters()],
    saveState: () => patch.saveState(),
    restoreState: (state) => patch.restoreState(state),
    configure(key, value) {
      const complaint = sandbox.callPatiently('configure', key, value);
      patch.configured();
      // By DSSI convention, a message that starts with "warning" means that the key was accepted.
      if (!complaint || !/^warning/i.test(complaint)) return complaint;
      context.host.log.warn('%s', complaint.replace(/^warning:? */i, ''));
      return null;
    },
  };
  return { connection, performer, methods };
}

export async function startEffect(
  blueprint: DssiBlueprint,
  context: FilterContext,
): Promise<FilterInstance> {
  const { connection, performer, methods } = await start(blueprint, context);
  const { outputFormat } = connection;
  const buffer = new BlockBuffer(outputFormat, context.maxFrames);
  return {
    ...methods,
    outputFormat,
    playSamples(block) {
      const output = connection.ports.hasOutput ? buffer.lend(block.frames, block.marker) : block;
      performer.run(block.samples, output.samples, block.frames);
      return context.next.playSamples(output);
    },
  };
}

export async function startInstrument(
  blueprint: DssiBlueprint,
  context: InstrumentContext,
): Promise<InstrumentInstance> {
  const { performer, methods } = await start(blueprint, context);
  return {
    ...methods,
    render: ({ samples, frames }) => performer.run(samples, samples, frames),
  };
}
