import type { Block, MidiData, MidiEvent, NoteOnData, VoiceInstrument } from '../plugin/index.js';
import { CONTROL, kindOf, NOTE_OFF, NOTE_ON, SYSEX } from '../plugin/midi-status.js';
import { CC, Channel } from './channel.js';
import { MixedVoice } from './mixed-voice.js';
import { PlayedNote } from './played-note.js';
import { drumPartOf, isReset, masterVolumeOf } from './system-messages.js';
import { VoicePool } from './voice-pool.js';

interface PendingEvent {
  frame: number;
  data: MidiData;
  /** The voice that a postponed note-off is meant for. */
  mixed?: MixedVoice;
}

/** Plays MIDI on an instrument that renders one voice at a time. */
export class VoiceHost {
  private readonly instrument: VoiceInstrument;
  private readonly sampleRate: number;
  private readonly pool = new VoicePool();
  private readonly channels = Array.from({ length: 16 }, (_, index) => new Channel(index));
  private readonly waiting: PendingEvent[] = [];
  private masterVolume = 1;
  /** The frames rendered so far. */
  private frame = 0;

  constructor(instrument: VoiceInstrument, sampleRate: number) {
    this.instrument = instrument;
    this.sampleRate = sampleRate;
  }

  get isRinging(): boolean {
    return this.pool.voices.length + this.waiting.length > 0 || Boolean(this.instrument.isRinging);
  }

  midi({ frame, data }: MidiEvent): void {
    this.schedule({ frame: this.frame + Math.ceil(frame), data });
  }

  render(block: Block): void {
    const { waiting, pool } = this;
    const [first, last] = [this.frame, this.frame + block.frames];
    let next = 0;
    while (this.frame < last) {
      while (next < waiting.length && waiting[next].frame <= this.frame)
        this.handle(waiting[next++]);
      const end = Math.min(last, waiting[next]?.frame ?? last);
      pool.play(block.samples, this.frame - first, end - first);
      this.frame = end;
    }
    if (next > 0) waiting.splice(0, next);
    this.instrument.master?.(block);
  }

  reset(): void {
    this.waiting.length = 0;
    this.pool.killAll();
    this.resetChannels();
  }

  private resetChannels(): void {
    for (const channel of this.channels) channel.reset();
    this.masterVolume = 1;
  }

  private schedule(event: PendingEvent): void {
    const { waiting } = this;
    waiting.splice(waiting.findLastIndex(({ frame }) => frame <= event.frame) + 1, 0, event);
  }

  private handle({ data, mixed }: PendingEvent): void {
    const type = kindOf(data);
    const channel = this.channels[data[0] & 15];
    if (type === SYSEX) this.handleSystem(data);
    else if (type === NOTE_ON && data[2] > 0) this.noteOn(channel, data);
    else if (type === NOTE_OFF || type === NOTE_ON) this.noteOff(channel, data, mixed);
    else this.handleChannel(channel, data);
  }

  private noteOn(channel: Channel, data: NoteOnData): void {
    const { lengthSeconds } = data;
    const { instrument, pool } = this;
    const key = data[1] & 127;
    const previous = pool.voices.findLast(
      ({ note, state }) => note.channel === channel.index && note.key === key && state !== 'fading',
    );
    const isAgain =
      previous?.voice.retrigger &&
      previous.note.program === channel.program &&
      previous.note.bank === channel.bank &&
      previous.note.isDrum === channel.isDrum;
    const overlapSeconds = previous?.state === 'held' ? (lengthSeconds ?? 0) : 0;
    const ownEndFrame = this.frame + Math.floor(overlapSeconds * this.sampleRate);
    const note = isAgain ? previous.note : new PlayedNote(channel, key);
    note.noteOn((data[2] & 127) / 127, lengthSeconds, instrument.linksVelocity !== false);
    note.follow(channel, this.masterVolume);
    if (isAgain) {
      previous.ownEndFrame = ownEndFrame;
      previous.state = 'held';
      previous.followLevels();
      previous.voice.retrigger?.();
      return;
    }
    previous?.release();
    const voice = instrument.trigger(note);
    if (!voice) return;
    if (typeof voice.render !== 'function') {
      throw new Error('trigger must return an object with a render method');
    }
    const mixed = new MixedVoice(note, voice, this.sampleRate);
    mixed.ownEndFrame = ownEndFrame;
    pool.add(mixed, instrument.polyphony);
  }

  private noteOff(channel: Channel, data: MidiData, only: MixedVoice | undefined): void {
    for (const mixed of this.pool.voices) {
      const { note } = mixed;
      if (note.channel !== channel.index || note.key !== data[1] || mixed.state !== 'held')
        continue;
      if (only && (mixed !== only || mixed.ownEndFrame > this.frame)) continue;
      if (mixed.ownEndFrame > this.frame) {
        // Postpone the note-off instead of dropping it: a truncated track sends no second one.
        this.schedule({ frame: mixed.ownEndFrame, data, mixed });
        continue;
      }
      note.releaseVelocity = kindOf(data) === NOTE_OFF ? (data[2] & 127) / 127 : 0.5;
      mixed.state = 'pedalled';
      this.releaseUnlessPedalled(mixed, channel);
    }
  }

  private handleChannel(channel: Channel, data: MidiData): void {
    const hadSostenuto = channel.isDown(CC.sostenuto);
    channel.handle(data);
    const hasSostenuto = channel.isDown(CC.sostenuto);
    const control = kindOf(data) === CONTROL ? data[1] : -1;
    for (const mixed of this.pool.voices) {
      if (mixed.note.channel !== channel.index) continue;
      if (hasSostenuto !== hadSostenuto)
        mixed.isHeldBySostenuto = hasSostenuto && mixed.state === 'held';
      if (control === CC.allSoundOff) mixed.fadeOut();
      if (control >= CC.allNotesOff && mixed.state === 'held') mixed.state = 'pedalled';
      this.releaseUnlessPedalled(mixed, channel);
      this.follow(mixed);
    }
  }

  private handleSystem(data: MidiData): void {
    const { voices } = this.pool;
    const drumPart = drumPartOf(data);
    if (drumPart) this.channels[drumPart.channel].isDrum = drumPart.isDrum;
    this.masterVolume = masterVolumeOf(data) ?? this.masterVolume;
    if (isReset(data)) {
      for (const mixed of voices) mixed.release();
      this.resetChannels();
    } else {
      for (const mixed of voices) this.follow(mixed);
    }
  }

  private releaseUnlessPedalled(mixed: MixedVoice, channel: Channel): void {
    if (mixed.state !== 'pedalled' || mixed.isHeldBySostenuto || channel.isDown(CC.sustain)) return;
    mixed.release();
  }

  private follow(mixed: MixedVoice): void {
    mixed.note.follow(this.channels[mixed.note.channel], this.masterVolume);
    mixed.followLevels();
  }
}
