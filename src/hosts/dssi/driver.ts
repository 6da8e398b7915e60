import koffi from 'koffi';
import { type Descriptor, HEADER, portsOf } from '../ladspa/descriptor.js';
import type { PortDriver } from '../ladspa/driver.js';
import { InstanceGroup, indexOfRequested } from '../ladspa/instance-group.js';
import type { SharedMemory } from '../native/driver.js';
import { libc, type Pointer } from '../native/libc.js';
import { describe, type Extension, extensionsIn, readPrograms } from './abi.js';
import type { Mappings, Program } from './descriptor.js';

const [NO_CONTROLLER, CC_BIT, NRPN_BIT] = [-1, 0x2000_0000, 0x4000_0000];

export interface DssiDriver extends PortDriver {
  /** Sets the byte offset of the events in shared memory. Returns their address, in decimal. */
  placeEvents(place: number): string;
  mappings(): Mappings;
  programs(): Program[];
  selectProgram(bank: number, program: number): void;
  /** Returns the plugin's error message, or null if it accepted the key. */
  configure(key: string, value: string): string | null;
}

function mappingsOf(extension: Extension, handle: Pointer, descriptor: Descriptor): Mappings {
  const mappings: Mappings = { cc: {}, nrpn: {} };
  for (const port of portsOf(descriptor, 'control in')) {
    const bits = extension.getController?.(handle, port) ?? NO_CONTROLLER;
    if (bits === NO_CONTROLLER) continue;
    const add = (table: Mappings['cc'], number: number): void => {
      table[number] = [...(table[number] ?? []), port];
    };
    if (bits & CC_BIT) add(mappings.cc, bits & 0x7f);
    if (bits & NRPN_BIT) add(mappings.nrpn, (bits >> 7) & 0x3fff);
  }
  return mappings;
}

function configure(
  extension: Extension,
  handle: Pointer,
  key: string,
  value: string,
): string | null {
  if (!extension.configure) return 'it takes no such keys';
  const answer = extension.configure(handle, key, value);
  if (!answer) return null;
  const text = koffi.decode.string(answer);
  libc.free(answer);
  return text || 'refused';
}

export default function drive(memory: SharedMemory): DssiDriver {
  const header = new Uint32Array(memory.buffer, 0, HEADER.length);
  let extension: Extension;
  let descriptor: Descriptor;
  let instances: InstanceGroup;
  let events = memory.address;
  const run = (frames: number, count: number): void => {
    const { handles, calls } = instances;
    if (extension.runSynth) {
      for (const handle of handles) extension.runSynth(handle, frames, events, count);
    } else if (extension.runMultiple) {
      // `run_multiple_synths` must be given every instance in the process, and these are all.
      const [lists, counts] = [handles.map(() => events), handles.map(() => count)];
      extension.runMultiple(handles.length, handles, frames, lists, counts);
    } else {
      for (const handle of handles) calls.run?.(handle, frames);
    }
  };
  return {
    describe: (library) => extensionsIn(library).map(describe),
    open(request) {
      const all = extensionsIn(request.library);
      const addresses = all.map(({ ladspa }) => ladspa);
      extension = all[indexOfRequested(addresses, request)];
      descriptor = request.descriptor;
      instances = new InstanceGroup(extension.ladspa, request, memory);
      if (!(instances.calls.run ?? extension.runSynth ?? extension.runMultiple)) {
        throw new Error('it has no run function');
      }
      instances.start();
    },
    placeEvents(place) {
      events = memory.address + BigInt(place);
      return String(events);
    },
    mappings: () => mappingsOf(extension, instances.handles[0], descriptor),
    programs: () => readPrograms(extension, instances.handles[0]),
    selectProgram(bank, program) {
      for (const handle of instances.handles) extension.selectProgram?.(handle, bank, program);
    },
    configure(key, value) {
      const [errorMessage] = instances.handles.map((handle) =>
        configure(extension, handle, key, value),
      );
      // FluidSynth-DSSI picks a program in its next run, which must not undo the host's choice.
      if (extension.selectProgram) run(1, 0);
      return errorMessage;
    },
    probe: (frames) => run(frames, 0),
    process: () => run(header[HEADER.frames], header[HEADER.events]),
    // Reactivates the instances, because new ones would lose what `configure` has loaded.
    reset() {
      for (const handle of instances.handles) {
        instances.calls.deactivate?.(handle);
        instances.calls.activate?.(handle);
      }
    },
    close: () => instances.stop(),
  };
}
