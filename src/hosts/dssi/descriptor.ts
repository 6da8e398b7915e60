import { type Descriptor, portsOf } from '../ladspa/descriptor.js';

/** A `DSSI_Descriptor`, as data. */
export interface DssiDescriptor extends Descriptor {
  takesEvents: boolean;
  hasPrograms: boolean;
}

export interface ProgramNumber {
  bank: number;
  program: number;
}

export interface Program extends ProgramNumber {
  name: string;
}

/** The ports that follow each MIDI controller and NRPN, by its number. */
export interface Mappings {
  cc: Record<number, number[]>;
  nrpn: Record<number, number[]>;
}

export const isInstrument = (descriptor: DssiDescriptor): boolean =>
  descriptor.takesEvents &&
  portsOf(descriptor, 'audio in').length === 0 &&
  portsOf(descriptor, 'audio out').length > 0;
