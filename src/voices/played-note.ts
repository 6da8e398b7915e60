import type { Levels, Note } from '../plugin/index.js';
import type { Channel } from './channel.js';

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

const MIDDLE_C = 60;

/** The host's writable implementation of `Note`. */
export class PlayedNote implements Note {
  readonly channel: number;
  readonly key: number;
  readonly program: number;
  readonly bank: number;
  readonly isDrum: boolean;
  readonly controls: ArrayLike<number>;
  readonly initial: Writable<Levels>;
  readonly final: Writable<Levels>;
  velocity = 0;
  releaseVelocity = 0.5;
  lengthSeconds: number | undefined;

  constructor(channel: Channel, key: number) {
    this.channel = channel.index;
    this.key = key;
    this.program = channel.program;
    this.bank = channel.bank;
    this.isDrum = channel.isDrum;
    this.controls = channel.controls;
    this.initial = { pan: 0, volume: 1, pitch: (key - MIDDLE_C) * 100, cutoff: 0, resonance: 0 };
    this.final = { ...this.initial };
  }

  noteOn(velocity: number, lengthSeconds: number | undefined, linksVelocity: boolean): void {
    this.velocity = velocity;
    this.lengthSeconds = lengthSeconds;
    this.initial.volume = linksVelocity ? velocity ** 2 : 1;
  }

  follow(channel: Channel, masterVolume: number): void {
    const { initial, final } = this;
    final.pan = channel.pan;
    final.volume = initial.volume * channel.volume * masterVolume;
    final.pitch = initial.pitch + channel.cents;
    final.cutoff = channel.cutoff;
    final.resonance = channel.resonance;
  }
}
