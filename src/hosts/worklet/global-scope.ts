import { checkedDescriptors, type Descriptor } from './descriptors.js';
import { ProcessorPort } from './port.js';

export const QUANTUM_FRAMES = 128;

type Buses = readonly (readonly Float32Array[])[];

export interface Processor {
  process?(inputs: Buses, outputs: Buses, parameters: Record<string, Float32Array>): unknown;
}

export interface Registration {
  processorClass: new (options: object) => Processor;
  descriptors: Descriptor[];
}

/** The `AudioWorkletGlobalScope` of one run of a script. */
export class GlobalScope {
  /** Code to put after the script. The clock is two variables, since getters would be slow. */
  static readonly epilogue =
    '\n__bindClock((frame, time) => { currentFrame = frame; currentTime = time; });';
  readonly processors = new Map<string, Registration>();
  /** The names that the script sees as globals, with their values. */
  readonly globals: Record<string, unknown>;
  private readonly sampleRate: number;
  private setClock: (frame: number, time: number) => void = () => {};
  private pendingPort: ProcessorPort | undefined;

  constructor(sampleRate: number) {
    this.sampleRate = sampleRate;
    const takePort = (): ProcessorPort => this.takePort();
    const own: Record<string, unknown> = {
      sampleRate,
      currentFrame: 0,
      currentTime: 0,
      renderQuantumSize: QUANTUM_FRAMES,
      port: new ProcessorPort(() => {}),
      registerProcessor: (name: unknown, processorClass: unknown) =>
        this.register(String(name), processorClass),
      AudioWorkletProcessor: class AudioWorkletProcessor {
        readonly port = takePort();
      },
      __bindClock: (setClock: GlobalScope['setClock']) => {
        this.setClock = setClock;
      },
    };
    own.globalThis = new Proxy(globalThis, {
      get: (target, key) => Reflect.get(Object.hasOwn(own, key) ? own : target, key),
      has: (target, key) => Object.hasOwn(own, key) || key in target,
    });
    this.globals = own;
  }

  setFrame(frame: number): void {
    this.globals.currentFrame = frame;
    this.globals.currentTime = frame / this.sampleRate;
    this.setClock(frame, frame / this.sampleRate);
  }

  construct({ processorClass }: Registration, options: object, port: ProcessorPort): Processor {
    this.pendingPort = port;
    try {
      return new processorClass(options);
    } finally {
      this.pendingPort = undefined;
    }
  }

  private takePort(): ProcessorPort {
    const port = this.pendingPort;
    this.pendingPort = undefined;
    if (!port) throw new TypeError('only the player can construct an AudioWorkletProcessor');
    return port;
  }

  private register(name: string, processorClass: unknown): void {
    if (name === '' || this.processors.has(name)) {
      const problem = name ? `was given "${name}" twice` : 'needs a name';
      throw new DOMException(`registerProcessor ${problem}`, 'NotSupportedError');
    }
    if (typeof processorClass !== 'function' || !processorClass.prototype) {
      throw new TypeError(`registerProcessor needs a class for "${name}"`);
    }
    this.processors.set(name, {
      processorClass: processorClass as Registration['processorClass'],
      descriptors: checkedDescriptors(Reflect.get(processorClass, 'parameterDescriptors')),
    });
  }
}
