import type { MidiData } from '../plugin/index.js';
import { BEND, CONTROL, kindOf, PROGRAM } from '../plugin/midi-status.js';

const DRUM_CHANNEL = 9;
const XG_DRUM_BANK = 127;
const GM2_DRUM_BANK = 120;
const DEFAULT_VOLUME = 100;
const NO_PARAMETER = 127;

export const CC = {
  bank: 0,
  modulation: 1,
  data: 6,
  volume: 7,
  pan: 10,
  expression: 11,
  bankLow: 32,
  dataLow: 38,
  sustain: 64,
  portamento: 65,
  sostenuto: 66,
  soft: 67,
  resonance: 71,
  cutoff: 74,
  nrpnLow: 98,
  nrpn: 99,
  rpnLow: 100,
  rpn: 101,
  allSoundOff: 120,
  resetControllers: 121,
  /** This controller and the channel mode messages above it end every note. */
  allNotesOff: 123,
} as const;

/** Maps a controller value to the range -1 to 1, with 64 at 0. */
const centred = (value: number): number => Math.max(-1, (value - 64) / 63);

/** The state of one MIDI channel apart from its notes: controllers, program, bend and tuning. */
export class Channel {
  readonly controls = new Uint8Array(128);
  readonly index: number;
  program = 0;
  bank = 0;
  isDrum = false;
  /** The 14-bit values of registered parameters 0 to 2: bend range, fine and coarse tuning. */
  private readonly registered = new Uint16Array(3);
  private isRegisteredChosen = true;
  private bend = 0;

  constructor(index: number) {
    this.index = index;
    this.reset();
  }

  /** The channel's gain, by General MIDI's square law. */
  get volume(): number {
    const { controls } = this;
    return ((controls[CC.volume] / DEFAULT_VOLUME) * (controls[CC.expression] / 127)) ** 2;
  }

  get pan(): number {
    return centred(this.controls[CC.pan]);
  }

  get cutoff(): number {
    return centred(this.controls[CC.cutoff]);
  }

  get resonance(): number {
    return centred(this.controls[CC.resonance]);
  }

  get cents(): number {
    const { registered } = this;
    const range = (registered[0] >> 7) * 100 + (registered[0] & 127);
    const fine = ((registered[1] - 8192) / 8192) * 100;
    return this.bend * range + fine + ((registered[2] >> 7) - 64) * 100;
  }

  isDown(pedal: number): boolean {
    return this.controls[pedal] >= 64;
  }

  reset(): void {
    const { controls } = this;
    controls.fill(0).fill(64, CC.resonance, CC.cutoff + 1);
    controls[CC.volume] = DEFAULT_VOLUME;
    controls[CC.pan] = 64;
    this.registered.set([2 << 7, 8192, 8192]);
    this.program = 0;
    this.bank = 0;
    this.isDrum = this.index === DRUM_CHANNEL;
    this.resetControllers();
  }

  /** Applies a message for this channel. Note messages are ignored. */
  handle(data: MidiData): void {
    const type = kindOf(data);
    if (type === CONTROL) this.control(data[1] & 127, data[2] & 127);
    else if (type === PROGRAM) this.choose(data[1] & 127);
    else if (type === BEND) this.bend = (((data[2] & 127) << 7) + (data[1] & 127) - 8192) / 8192;
  }

  private choose(program: number): void {
    const isKit = (bank: number): boolean => bank === XG_DRUM_BANK || bank === GM2_DRUM_BANK;
    const high = this.controls[CC.bank];
    if (isKit(high)) this.isDrum = true;
    else if (isKit(this.bank >> 7)) this.isDrum = this.index === DRUM_CHANNEL;
    this.program = program;
    this.bank = (high << 7) + this.controls[CC.bankLow];
  }

  private control(number: number, value: number): void {
    const { controls, registered } = this;
    if (number === CC.resetControllers) this.resetControllers();
    if (number >= CC.allSoundOff) return;
    controls[number] = value;
    if (number >= CC.nrpnLow && number <= CC.rpn) {
      this.isRegisteredChosen = number >= CC.rpnLow;
    }
    const chosen = (controls[CC.rpn] << 7) + controls[CC.rpnLow];
    if (!this.isRegisteredChosen || chosen >= registered.length) return;
    if (number === CC.data) registered[chosen] = value << 7;
    if (number === CC.dataLow) registered[chosen] = (registered[chosen] & ~127) + value;
  }

  /** By the MIDI standard this leaves volume, pan, program and tuning as they are. */
  private resetControllers(): void {
    const { controls } = this;
    controls[CC.modulation] = 0;
    controls[CC.expression] = 127;
    controls.fill(0, CC.sustain, CC.soft + 1);
    controls.fill(NO_PARAMETER, CC.nrpnLow, CC.rpn + 1);
    this.bend = 0;
  }
}
