import type { Driver, SharedMemory } from '../native/driver.js';
import { describe } from './describe.js';
import {
  type Descriptor,
  HEADER,
  type Located,
  type OpenRequest,
  type Patch,
  type TimedMidi,
} from './descriptor.js';
import { hostFeatures } from './features.js';
import { Instance } from './instance.js';
import { World } from './world.js';

/** A plugin has finished loading once this many runs in a row have scheduled no work. */
const IDLE_RUNS = 4;
/** Some plugins schedule work in every run. */
const MAX_SETTLING_RUNS = 64;

export interface Lv2Driver extends Driver {
  locate(bundles: string[]): Located[];
  describe(located: Located): Descriptor;
  /** Makes and activates the instances. A sandbox serves one such request. */
  open(request: OpenRequest): void;
  /** Runs on the audio in the input ports until `patches` are in effect and the worker is idle. */
  settle(patches: Patch[]): void;
  /** Like `process`, with events. Returns the MIDI that the plugin sent. */
  run(patches: Patch[], midi: TimedMidi[]): TimedMidi[];
  /** Does the work that the plugin has scheduled, which may be slow. */
  work(): void;
  /** Clears the signal state. Returns true if the instances are new, and so need their patches. */
  reset(): boolean;
  saveState(): string | null;
  restoreState(turtle: string): void;
  close(): void;
}

export default function drive(memory: SharedMemory): Lv2Driver {
  const header = new Uint32Array(memory.buffer, 0, HEADER.length);
  let instances: Instance[] = [];
  let maxFrames = 0;
  const run = (frames: number): void => {
    for (const instance of instances) instance.run(frames);
    header[HEADER.hasWork] = Number(instances.some(({ worker }) => worker.hasRequests));
  };
  const work = (): boolean => instances.map((instance) => instance.work()).every(Boolean);
  /** Returns false if any of the work failed. */
  const runUntilIdle = (): boolean => {
    const wanted = instances[0].worker.isUsed ? IDLE_RUNS : 1;
    let isWell = true;
    for (let runs = 0, idle = 0; idle < wanted && runs < MAX_SETTLING_RUNS; runs++) {
      isWell = work() && isWell;
      run(maxFrames);
      idle = header[HEADER.hasWork] ? 0 : idle + 1;
    }
    return isWell;
  };
  return {
    locate(bundles) {
      const world = new World(bundles);
      const located = world.locate();
      world.free();
      return located;
    },
    describe,
    open(request) {
      const world = new World(request.descriptor.bundles);
      const features = hostFeatures(request.sampleRate, request.maxFrames);
      maxFrames = request.maxFrames;
      instances = request.offsets.map((offsets) => {
        const shared = offsets.map((offset) => memory.address + BigInt(offset));
        return new Instance(world, request, features, shared);
      });
      for (const instance of instances) instance.start();
    },
    settle(patches) {
      for (const instance of instances) instance.send(patches, []);
      const files = patches.filter(([, value]) => typeof value === 'string');
      if (runUntilIdle() || files.length === 0) return;
      // x42's convolver in Debian 12 refuses every file in a message, and takes it as state.
      for (const instance of instances) instance.restoreFiles(files);
      runUntilIdle();
      if (!instances[0].saveState()?.includes('<file:')) {
        throw new Error(`it could not load ${files.map(([, path]) => path).join(' or ')}`);
      }
    },
    process: () => run(header[HEADER.frames]),
    run(patches, midi) {
      for (const instance of instances) instance.send(patches, midi);
      run(header[HEADER.frames]);
      return instances[0].sentMidi();
    },
    work,
    // Many plugins fail to clear their state in `activate`, so they get new instances. Those with a
    // worker are only reactivated, because they would have to load their files again.
    reset() {
      const { isUsed } = instances[0].worker;
      for (const instance of instances) {
        if (isUsed) {
          instance.reactivate();
        } else {
          const state = instance.saveState();
          instance.stop();
          instance.start();
          if (state) instance.restoreState(state);
        }
      }
      return !isUsed;
    },
    saveState: () => instances[0].saveState(),
    restoreState(turtle) {
      for (const instance of instances) instance.restoreState(turtle);
    },
    close() {
      for (const instance of instances.splice(0)) instance.stop();
    },
  };
}
