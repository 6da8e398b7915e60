import { FrameQueue } from '../../dsp/frame-queue.js';
import type {
  Block,
  FilterContext,
  FilterInstance,
  InstrumentContext,
  InstrumentInstance,
} from '../../plugin/index.js';
import { isRecord } from '../../system/checks.js';
import type { Readout } from './parameters.js';
import { Performer, type Source } from './performer.js';
import { BLOCK_FRAMES, type Declaration, type UserData } from './script.js';
import { Wiring } from './wiring.js';

/** Each step of a ramp runs the script's listeners and `lcProcess`; 32 frames are under 1 ms. */
const RAMP_STEP_FRAMES = 32;
const STATE_VERSION = 1;

/** What the instances of one loaded script share. */
export interface Program extends Source {
  /** Whether the script calls `fft`, which needs blocks whose length is a power of two. */
  needsWholeBlocks: boolean;
  /** The parameter displays of the running instances. */
  readouts: Set<Readout>;
  argumentsIn(params: InstrumentContext['params']): string[] | undefined;
  /** Runs `call` under the watchdog, with the setup time limit. */
  watched<T>(call: () => T): T;
}

interface Started {
  declaration: Declaration;
  wiring: Wiring;
  performers: Performer[];
}

async function start(program: Program, context: InstrumentContext): Promise<Started> {
  const wanted = { ...context.params };
  const performers: Performer[] = [];
  const add = async (): Promise<Declaration> => {
    const performer = await Performer.create(program, context, performers.length === 0);
    performers.push(performer);
    return program.watched(() => performer.start(program.argumentsIn(wanted), wanted));
  };
  const declaration = await add();
  const wiring = new Wiring(declaration, context.format, context.maxFrames);
  while (performers.length < wiring.copies) await add();
  performers[0].publishAll();
  program.readouts.add(performers[0].readout);
  return { declaration, wiring, performers };
}

/** Builds the methods that a Lua filter and a Lua instrument share. */
function common(
  program: Program,
  { params }: InstrumentContext,
  { declaration, performers }: Started,
): Omit<FilterInstance, 'playSamples'> {
  const each = (call: (performer: Performer) => void): void => performers.forEach(call);
  const [{ script, readout }] = performers;
  const midi: FilterInstance['midi'] = (event) => {
    each((performer) => performer.hear(event));
    // As in VSTForx, an effect consumes its MIDI. An instrument passes it on, to allow layering.
    return declaration.inputs > 0 || declaration.outputs === 0;
  };
  return {
    rampStepFrames: RAMP_STEP_FRAMES,
    ...(declaration.config.has('lcProcessMidi') && { midi }),
    paramChanged: (id) => each((performer) => performer.setParam(id, Number(params[id]))),
    reset: () => each((performer) => performer.reset()),
    meters: () => readout.meters(),
    saveState() {
      const userData = script.save();
      const isWanted = declaration.config.has('lcOnLoad') || Object.keys(userData).length > 0;
      return isWanted ? { version: STATE_VERSION, userData } : undefined;
    },
    restoreState(state) {
      if (!isRecord(state) || state.version !== STATE_VERSION || !isRecord(state.userData)) return;
      each((performer) => performer.script.restore(state.userData as UserData));
    },
    uninit() {
      program.readouts.delete(readout);
      each((performer) => performer.script.close());
    },
  };
}

export async function startFilter(
  program: Program,
  context: FilterContext,
): Promise<FilterInstance> {
  const started = await start(program, context);
  const { wiring, performers } = started;
  const shared = common(program, context, started);
  const latency = program.needsWholeBlocks ? BLOCK_FRAMES : 0;
  // Delays audio that bypasses the script by the same latency as processed audio.
  const passing = new FrameQueue(context.format.channels);
  return {
    ...shared,
    latency,
    outputFormat: wiring.outputFormat,
    playSamples(block: Block): number {
      const { frames, marker } = block;
      const samples = wiring.process(block, (copy, inputs, outputs) => {
        const { runner, transportAt } = performers[copy];
        if (latency) runner.runWholeBlocks(inputs, outputs, frames, transportAt);
        else runner.run(inputs, outputs, frames);
      });
      if (latency && samples === block.samples) {
        if (passing.length === 0) passing.pushSilence(latency);
        passing.push(block.samples, frames);
        passing.shift(block.samples, frames);
      }
      return context.next.playSamples({ format: wiring.outputFormat, samples, frames, marker });
    },
    reset(): void {
      passing.clear();
      shared.reset?.();
    },
  };
}

export async function startInstrument(
  program: Program,
  context: InstrumentContext,
): Promise<InstrumentInstance> {
  const started = await start(program, context);
  const [{ runner }] = started.performers;
  return {
    ...common(program, context, started),
    render(block: Block): void {
      const sound = started.wiring.process(block, (_, inputs, outputs) =>
        runner.run(inputs, outputs, block.frames),
      );
      for (const [c, channel] of block.samples.entries()) channel.set(sound[c]);
    },
  };
}
