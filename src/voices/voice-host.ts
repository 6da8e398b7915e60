import type { Block, MidiData, MidiEvent, NoteOnData, VoiceInstrument } from '../plugin/index.js';
import { CONTROL, kindOf, NOTE_OFF, NOTE_ON, SYSEX } from '../plugin/midi-status.js';
import { CC, Channel } from './channel.js';
import { PlayedNote } from './played-note.js';
import { Strip } from './strip.js';
import { drumPartOf, isReset, masterVolumeOf } from './system-messages.js';
import { VoicePool } from './voice-pool.js';

interface Waiting {
  frame: number;
  data: MidiData;
  /** For a note-off that was put off: the voice that it is meant for. */
  strip?: Strip;
}

/** Plays MIDI on an instrument that renders one voice at a time. */
export class VoiceHost {
  private readonly instrument: VoiceInstrument;
  private readonly sampleRate: number;
  private readonly pool = new VoicePool();
  private readonly channels = Array.from({ length: 16 }, (_, index) => new Channel(index));
  private readonly waiting: Waiting[] = [];
  private masterVolume = 1;
  /** The frames rendered so far. */
  private frame = 0;

  constructor(instrument: VoiceInstrument, sampleRate: number) {
    this.instrument = instrument;
    this.sampleRate = sampleRate;
  }

  get isRinging(): boolean {
    return this.pool.strips.length + this.waiting.length > 0 || Boolean(this.instrument.isRinging);
  }

  midi({ frame, data }: MidiEvent): void {
    this.schedule({ frame: this.frame + Math.ceil(frame), data });
  }

  render(block: Block): void {
    const { waiting, pool } = this;
    const [first, last] = [this.frame, this.frame + block.frames];
    let next = 0;
    while (this.frame < last) {
      while (next < waiting.length && waiting[next].frame <= this.frame) this.hear(waiting[next++]);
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

  private schedule(event: Waiting): void {
    const { waiting } = this;
    waiting.splice(waiting.findLastIndex(({ frame }) => frame <= event.frame) + 1, 0, event);
  }

  private hear({ data, strip }: Waiting): void {
    const type = kindOf(data);
    const channel = this.channels[data[0] & 15];
    if (type === SYSEX) this.hearSystem(data);
    else if (type === NOTE_ON && data[2] > 0) this.strike(channel, data);
    else if (type === NOTE_OFF || type === NOTE_ON) this.lift(channel, data, strip);
    else this.hearChannel(channel, data);
  }

  private strike(channel: Channel, data: NoteOnData): void {
    const { lengthSeconds } = data;
    const { instrument, pool } = this;
    const key = data[1] & 127;
    const previous = pool.strips.findLast(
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
    note.strike((data[2] & 127) / 127, lengthSeconds, instrument.linksVelocity !== false);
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
    const strip = new Strip(note, voice, this.sampleRate);
    strip.ownEndFrame = ownEndFrame;
    pool.add(strip, instrument.polyphony);
  }

  private lift(channel: Channel, data: MidiData, only: Strip | undefined): void {
    for (const strip of this.pool.strips) {
      const { note } = strip;
      if (note.channel !== channel.index || note.key !== data[1] || strip.state !== 'held')
        continue;
      if (only && (strip !== only || strip.ownEndFrame > this.frame)) continue;
      if (strip.ownEndFrame > this.frame) {
        // Put off rather than dropped, since a track that is cut short sends no second one.
        this.schedule({ frame: strip.ownEndFrame, data, strip });
        continue;
      }
      note.releaseVelocity = kindOf(data) === NOTE_OFF ? (data[2] & 127) / 127 : 0.5;
      strip.state = 'pedalled';
      this.releaseUnlessPedalled(strip, channel);
    }
  }

  private hearChannel(channel: Channel, data: MidiData): void {
    const hadSostenuto = channel.isDown(CC.sostenuto);
    channel.hear(data);
    const hasSostenuto = channel.isDown(CC.sostenuto);
    const control = kindOf(data) === CONTROL ? data[1] : -1;
    for (const strip of this.pool.strips) {
      if (strip.note.channel !== channel.index) continue;
      if (hasSostenuto !== hadSostenuto) strip.isCaught = hasSostenuto && strip.state === 'held';
      if (control === CC.allSoundOff) strip.fadeOut();
      if (control >= CC.allNotesOff && strip.state === 'held') strip.state = 'pedalled';
      this.releaseUnlessPedalled(strip, channel);
      this.follow(strip);
    }
  }

  private hearSystem(data: MidiData): void {
    const { strips } = this.pool;
    const drumPart = drumPartOf(data);
    if (drumPart) this.channels[drumPart.channel].isDrum = drumPart.isDrum;
    this.masterVolume = masterVolumeOf(data) ?? this.masterVolume;
    if (isReset(data)) {
      for (const strip of strips) strip.release();
      this.resetChannels();
    } else {
      for (const strip of strips) this.follow(strip);
    }
  }

  private releaseUnlessPedalled(strip: Strip, channel: Channel): void {
    if (strip.state !== 'pedalled' || strip.isCaught || channel.isDown(CC.sustain)) return;
    strip.release();
  }

  private follow(strip: Strip): void {
    strip.note.follow(this.channels[strip.note.channel], this.masterVolume);
    strip.followLevels();
  }
}
