import { FrameQueue } from '../../dsp/frame-queue.js';
import type {
  Block,
  FilterContext,
  FilterInstance,
  InstrumentContext,
  InstrumentInstance,
} from '../../plugin/index.js';
import { isRecord } from '../../system/checks.js';
import { ChannelMap } from './channel-map.js';
import type { ParamDisplay } from './parameters.js';
import { BLOCK_FRAMES, type Declaration, type UserData } from './script.js';
import { ScriptInstance, type Source } from './script-instance.js';

/** Each step of a ramp runs the script's listeners and `lcProcess`; 32 frames are under 1 ms. */
const RAMP_STEP_FRAMES = 32;
const STATE_VERSION = 1;

/** What the instances of one loaded script share. */
export interface LoadedScript extends Source {
  /** Whether the script calls `fft`, which needs blocks whose length is a power of two. */
  needsWholeBlocks: boolean;
  /** The parameter displays of the running instances. */
  paramDisplays: Set<ParamDisplay>;
  argumentsIn(params: InstrumentContext['params']): string[] | undefined;
  /** Runs `call` under the watchdog, with the setup time limit. */
  watched<T>(call: () => T): T;
}

interface Started {
  declaration: Declaration;
  channelMap: ChannelMap;
  instances: ScriptInstance[];
}

async function start(loadedScript: LoadedScript, context: InstrumentContext): Promise<Started> {
  const wanted = { ...context.params };
  const instances: ScriptInstance[] = [];
  const add = async (): Promise<Declaration> => {
    const instance = await ScriptInstance.create(loadedScript, context, instances.length === 0);
    instances.push(instance);
    return loadedScript.watched(() => instance.start(loadedScript.argumentsIn(wanted), wanted));
  };
  const declaration = await add();
  const channelMap = new ChannelMap(declaration, context.format, context.maxFrames);
  while (instances.length < channelMap.instanceCount) await add();
  instances[0].publishAll();
  loadedScript.paramDisplays.add(instances[0].paramDisplay);
  return { declaration, channelMap, instances };
}

/** Builds the methods that a Lua filter and a Lua instrument share. */
function common(
  loadedScript: LoadedScript,
  { params }: InstrumentContext,
  { declaration, instances }: Started,
): Omit<FilterInstance, 'playSamples'> {
  const each = (call: (instance: ScriptInstance) => void): void => instances.forEach(call);
  const [{ script, paramDisplay }] = instances;
  const midi: FilterInstance['midi'] = (event) => {
    each((instance) => instance.receiveMidi(event));
    // As in VSTForx, an effect consumes its MIDI. An instrument passes it on, to allow layering.
    return declaration.inputs > 0 || declaration.outputs === 0;
  };
  return {
    rampStepFrames: RAMP_STEP_FRAMES,
    ...(declaration.config.has('lcProcessMidi') && { midi }),
    paramChanged: (id) => each((instance) => instance.setParam(id, Number(params[id]))),
    reset: () => each((instance) => instance.reset()),
    meters: () => paramDisplay.meters(),
    saveState() {
      const userData = script.save();
      const isWanted = declaration.config.has('lcOnLoad') || Object.keys(userData).length > 0;
      return isWanted ? { version: STATE_VERSION, userData } : undefined;
    },
    restoreState(state) {
      if (!isRecord(state) || state.version !== STATE_VERSION || !isRecord(state.userData)) return;
      each((instance) => instance.script.restore(state.userData as UserData));
    },
    uninit() {
      loadedScript.paramDisplays.delete(paramDisplay);
      each((instance) => instance.script.close());
    },
  };
}

export async function startFilter(
  loadedScript: LoadedScript,
  context: FilterContext,
): Promise<FilterInstance> {
  const started = await start(loadedScript, context);
  const { channelMap, instances } = started;
  const shared = common(loadedScript, context, started);
  const latency = loadedScript.needsWholeBlocks ? BLOCK_FRAMES : 0;
  // Delays audio that bypasses the script by the same latency as processed audio.
  const passing = new FrameQueue(context.format.channels);
  return {
    ...shared,
    latency,
    outputFormat: channelMap.outputFormat,
    playSamples(block: Block): number {
      const { frames, marker } = block;
      const samples = channelMap.process(block, (index, inputs, outputs) => {
        const { runner, transportAt } = instances[index];
        if (latency) runner.runWholeBlocks(inputs, outputs, frames, transportAt);
        else runner.run(inputs, outputs, frames);
      });
      if (latency && samples === block.samples) {
        if (passing.length === 0) passing.pushSilence(latency);
        passing.push(block.samples, frames);
        passing.shift(block.samples, frames);
      }
      return context.next.playSamples({ format: channelMap.outputFormat, samples, frames, marker });
    },
    reset(): void {
      passing.clear();
      shared.reset?.();
    },
  };
}

export async function startInstrument(
  loadedScript: LoadedScript,
  context: InstrumentContext,
): Promise<InstrumentInstance> {
  const started = await start(loadedScript, context);
  const [{ runner }] = started.instances;
  return {
    ...common(loadedScript, context, started),
    render(block: Block): void {
      const sound = started.channelMap.process(block, (_, inputs, outputs) =>
        runner.run(inputs, outputs, block.frames),
      );
      for (const [c, channel] of block.samples.entries()) channel.set(sound[c]);
    },
  };
}
