import { BlockBuffer } from '../../dsp/block-buffer.js';
import type { Block, FilterContext, FilterInstance, Meter } from '../../plugin/index.js';
import { TailFinder } from '../tail/tail-finder.js';
import { AudioParams, type Binding } from './audio-params.js';
import {
  type GlobalScope,
  type Processor,
  QUANTUM_FRAMES,
  type Registration,
} from './global-scope.js';
import { MessageMeters } from './message-meters.js';
import { ProcessorPort } from './port.js';

export interface NodeSetup {
  scope: GlobalScope;
  registration: Registration;
  bindings: Binding[];
  processorOptions: unknown;
}

/** Reads a configure value as JSON, or else as plain text. */
function messageOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** A processor as a filter: a node with one input and one output, in the stream's channels. */
export class WorkletNode implements FilterInstance {
  private readonly setup: NodeSetup;
  private readonly context: FilterContext;
  private readonly inputs: readonly (readonly Float32Array[])[];
  private readonly outputs: readonly (readonly Float32Array[])[];
  private readonly audioParams: AudioParams;
  private readonly buffer: BlockBuffer;
  private readonly tailFinder: TailFinder;
  private readonly messageMeters: MessageMeters;
  /** The configure values, which are posted again to the processor that a seek makes. */
  private readonly messages = new Map<string, string>();
  private running: { processor: Processor; port: ProcessorPort };
  private frame = 0;
  private heldFrames = 0;
  private heldMarker = 0;
  /** What `process` last returned: whether it may still sound once its input has ended. */
  private isActiveSource = false;

  constructor(setup: NodeSetup, context: FilterContext) {
    const { format, maxFrames, next, host } = context;
    const buses = (): readonly (readonly Float32Array[])[] => {
      const bus = Array.from({ length: format.channels }, () => new Float32Array(QUANTUM_FRAMES));
      return Object.freeze([Object.freeze(bus)]);
    };
    this.setup = setup;
    this.context = context;
    this.inputs = buses();
    this.outputs = buses();
    this.audioParams = new AudioParams(setup.bindings);
    this.buffer = new BlockBuffer(format, maxFrames + QUANTUM_FRAMES);
    this.tailFinder = new TailFinder(format, next);
    this.messageMeters = new MessageMeters(host.log);
    this.running = this.construct();
  }

  get isRinging(): boolean {
    // An input shorter than a quantum has not been processed yet.
    return (this.isActiveSource || this.frame === 0) && this.tailFinder.needsSilence();
  }

  playSamples({ samples, frames, marker }: Block): number {
    const { params, format } = this.context;
    const [input] = this.inputs;
    const ready = this.heldFrames + frames - ((this.heldFrames + frames) % QUANTUM_FRAMES);
    const output = this.buffer.lend(ready, this.heldFrames > 0 ? this.heldMarker : marker);
    this.tailFinder.noteInput(frames);
    for (let offset = 0, done = 0; offset < frames; ) {
      const at = this.heldFrames;
      const count = Math.min(frames - offset, QUANTUM_FRAMES - at);
      if (at === 0) this.heldMarker = marker + offset / format.sampleRate;
      this.audioParams.note(params, at);
      for (let c = 0; c < input.length; c++) {
        input[c].set(samples[c].subarray(offset, offset + count), at);
      }
      offset += count;
      this.heldFrames += count;
      if (this.heldFrames < QUANTUM_FRAMES) break;
      const quantum = this.process();
      for (let c = 0; c < quantum.length; c++) output.samples[c].set(quantum[c], done);
      done += QUANTUM_FRAMES;
    }
    if (ready > 0) this.tailFinder.playSamples(output);
    return frames;
  }

  drain(): void {
    const { heldFrames: frames, heldMarker: marker } = this;
    if (frames > 0) {
      for (const channel of this.inputs[0]) channel.fill(0, frames);
      const samples = this.process().map((channel) => channel.subarray(0, frames));
      this.tailFinder.playSamples({ format: this.context.format, samples, frames, marker });
    }
    this.tailFinder.drain();
  }

  /** Web Audio has no call for a seek, so only a new processor clears the old sound. */
  reset(): void {
    this.frame = this.heldFrames = 0;
    this.tailFinder.reset();
    this.running.port.close();
    this.running = this.construct();
  }

  configure(key: string, value: string): undefined {
    this.messages.delete(key);
    this.messages.set(key, value);
    ProcessorPort.post(this.running.port, messageOf(value));
  }

  meters(): Meter[] {
    return this.messageMeters.list();
  }

  private construct(): WorkletNode['running'] {
    const { scope, registration, bindings, processorOptions } = this.setup;
    const { params, format } = this.context;
    const port = new ProcessorPort((message) => this.messageMeters.take(message));
    const values = bindings.map(({ id, descriptor }) => [descriptor.name, params[id]]);
    const options = {
      numberOfInputs: 1,
      numberOfOutputs: 1,
      outputChannelCount: [format.channels],
      parameterData: Object.fromEntries(values),
      processorOptions: structuredClone(processorOptions),
    };
    scope.setFrame(0);
    for (const text of this.messages.values()) ProcessorPort.post(port, messageOf(text));
    return { processor: scope.construct(registration, options, port), port };
  }

  /** Renders the quantum in `inputs`, and returns its channels. */
  private process(): readonly Float32Array[] {
    const { inputs, outputs } = this;
    const { processor, port } = this.running;
    ProcessorPort.deliver(port);
    if (typeof processor.process !== 'function') throw new Error('it has no process method');
    for (const channel of outputs[0]) channel.fill(0);
    this.isActiveSource = Boolean(processor.process(inputs, outputs, this.audioParams.arrays));
    this.heldFrames = 0;
    this.frame += QUANTUM_FRAMES;
    this.setup.scope.setFrame(this.frame);
    return outputs[0];
  }
}
