import koffi from 'koffi';
import { descriptorsIn, functionAt, readDescriptor } from '../ladspa/abi.js';
import type { Pointer } from '../native/libc.js';
import type { DssiDescriptor, Program } from './descriptor.js';

const MAX_PROGRAMS = 65_536;
const POINTER = 'void *';

const descriptorType = koffi.struct({
  version: 'int',
  ladspa: POINTER,
  configure: POINTER,
  getProgram: POINTER,
  selectProgram: POINTER,
  getController: POINTER,
  runSynth: POINTER,
  runSynthAdding: POINTER,
  runMultiple: POINTER,
});
const programType = koffi.struct({ bank: 'ulong', program: 'ulong', name: 'str' });

/** A plugin's LADSPA descriptor, and the functions that DSSI adds to it. */
export interface Extension {
  ladspa: Pointer;
  /** The caller must free the returned text. */
  configure?(handle: Pointer, key: string, value: string): Pointer | null;
  getProgram?(handle: Pointer, index: number): Pointer | null;
  selectProgram?(handle: Pointer, bank: number, program: number): void;
  getController?(handle: Pointer, port: number): number;
  runSynth?(handle: Pointer, frames: number, events: Pointer, count: number): void;
  runMultiple?(
    instances: number,
    handles: Pointer[],
    frames: number,
    events: Pointer[],
    counts: number[],
  ): void;
}

function bind(address: Pointer): Extension {
  const raw = koffi.decode(address, descriptorType);
  if (!raw.ladspa) throw new Error('one of its plugins has no LADSPA descriptor');
  const multiple = ['ulong', 'void **', 'ulong', 'void **', 'ulong *'];
  return {
    ladspa: raw.ladspa,
    configure: functionAt(raw.configure, POINTER, POINTER, 'str', 'str'),
    getProgram: functionAt(raw.getProgram, POINTER, POINTER, 'ulong'),
    selectProgram: functionAt(raw.selectProgram, 'void', POINTER, 'ulong', 'ulong'),
    getController: functionAt(raw.getController, 'int', POINTER, 'ulong'),
    runSynth: functionAt(raw.runSynth, 'void', POINTER, 'ulong', POINTER, 'ulong'),
    runMultiple: functionAt(raw.runMultiple, 'void', ...multiple),
  };
}

export const extensionsIn = (library: string): Extension[] =>
  descriptorsIn(library, 'dssi_descriptor').map(bind);

export function describe(extension: Extension): DssiDescriptor {
  return {
    ...readDescriptor(extension.ladspa),
    takesEvents: Boolean(extension.runSynth ?? extension.runMultiple),
    hasPrograms: Boolean(extension.selectProgram),
  };
}

export function readPrograms({ getProgram }: Extension, handle: Pointer): Program[] {
  const programs: Program[] = [];
  while (programs.length < MAX_PROGRAMS) {
    const address = getProgram?.(handle, programs.length);
    if (!address) break;
    const { bank, program, name } = koffi.decode(address, programType);
    programs.push({ bank: Number(bank), program: Number(program), name: (name ?? '').trim() });
  }
  return programs;
}
