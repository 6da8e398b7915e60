import type { MidiData } from '../../plugin/index.js';
import { BEND, CONTROL, PRESSURE } from '../../plugin/midi-status.js';
import type { Mappings } from './descriptor.js';

const [BANK_MSB, BANK_LSB] = [0, 32];
const [DATA_MSB, DATA_LSB] = [6, 38];
const [NRPN_LSB, NRPN_MSB, RPN_LSB, RPN_MSB] = [98, 99, 100, 101];
const [SUSTAIN, SOUND_OFF, RESET_ALL, NOTES_OFF] = [64, 120, 121, 123];
/** Defaults of volume, pan and expression, which "reset all controllers" may leave unchanged. */
const DEFAULT_VALUES = new Map([
  [7, 100],
  [10, 64],
  [11, 127],
]);

/** Where a control change goes. */
interface Destinations {
  event(data: MidiData): void;
  /** `fraction` is the position in the port's range, from 0 to 1. */
  port(port: number, fraction: number): void;
}

/**
 * Handles the control changes that DSSI leaves to the host: bank select, and those mapped to ports.
 */
export class Controllers {
  private readonly mappings: Mappings;
  private readonly to: Destinations;
  private readonly mapsNrpns: boolean;
  /** The latest value of each controller. */
  private readonly values = new Map<number, number>();
  private isNrpnSelected = false;

  constructor(mappings: Mappings, to: Destinations) {
    this.mappings = mappings;
    this.to = to;
    this.mapsNrpns = Object.keys(mappings.nrpn).length > 0;
  }

  /**
   * Returns the bank for a program change. An MSB or LSB that was never sent comes from `present`.
   */
  bank(present: number): number {
    const { values } = this;
    return 128 * (values.get(BANK_MSB) ?? present >> 7) + (values.get(BANK_LSB) ?? present & 127);
  }

  take(data: MidiData): void {
    const [, number, value] = data;
    this.values.set(number, value);
    if (number === BANK_MSB || number === BANK_LSB) return;
    if (this.mapsNrpns && this.takeNrpn(data)) return;
    const ports = this.mappings.cc[number];
    if (ports) for (const port of ports) this.to.port(port, value / 127);
    else this.to.event(data);
  }

  /** Takes a message that undoes a song's setting. It neither selects a bank nor moves a port. */
  undo(data: MidiData): void {
    const [, number] = data;
    if (number === BANK_MSB || number === BANK_LSB) this.values.delete(number);
    else if (!this.mappings.cc[number]) this.take(data);
  }

  /** Sends the events that release every note and reset every controller. */
  reset(): void {
    const moved = [...DEFAULT_VALUES].filter(([number]) => this.values.has(number));
    const offs = [SUSTAIN, NOTES_OFF, SOUND_OFF, RESET_ALL].map((number) => [number, 0]);
    for (const [number, value] of [...offs, ...moved]) {
      if (!this.mappings.cc[number]) this.to.event([CONTROL, number, value]);
    }
    this.to.event([BEND, 0, 64]);
    this.to.event([PRESSURE, 0]);
    this.values.clear();
    this.isNrpnSelected = false;
  }

  /**
   * Returns true if the host consumed the message. An NRPN's number is forwarded only with its
   * data.
   */
  private takeNrpn([status, number]: MidiData): boolean {
    const latest = (controller: number): number => this.values.get(controller) ?? 0;
    if (number === RPN_LSB || number === RPN_MSB) this.isNrpnSelected = false;
    if (number === NRPN_LSB || number === NRPN_MSB) {
      this.isNrpnSelected = true;
      return true;
    }
    if (!this.isNrpnSelected || (number !== DATA_MSB && number !== DATA_LSB)) return false;
    const ports = this.mappings.nrpn[128 * latest(NRPN_MSB) + latest(NRPN_LSB)];
    if (!ports) {
      for (const half of [NRPN_MSB, NRPN_LSB]) this.to.event([status, half, latest(half)]);
      return false;
    }
    const value = 128 * latest(DATA_MSB) + (number === DATA_LSB ? latest(DATA_LSB) : 0);
    for (const port of ports) this.to.port(port, value / 16_383);
    return true;
  }
}
