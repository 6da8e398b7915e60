import { isUndoMessage } from '../../chain/midi/state.js';
import type { FilterContext, MidiData, MidiEvent } from '../../plugin/index.js';
import { CONTROL, kindOf, PROGRAM, SYSEX } from '../../plugin/midi-status.js';
import type { Connection } from '../ladspa/connection.js';
import { Controllers } from './controllers.js';
import type { Mappings } from './descriptor.js';
import type { DssiDriver } from './driver.js';
import type { EventList } from './event-list.js';
import type { ProgramState } from './program-state.js';

/** The length of the run that delivers a reset. Some plugins read events only at intervals. */
const RESET_FRAMES = 256;
const NO_AUDIO: Float32Array[] = [];

interface Parts {
  connection: Connection<DssiDriver>;
  programState: ProgramState;
  events: EventList;
  mappings: Mappings;
}

/**
 * Runs blocks and their MIDI through a DSSI instance. A program or port value is constant during a
 * run, so a block is split at each event that changes one.
 */
export class BlockRunner {
  private readonly parts: Parts;
  private readonly context: Pick<FilterContext, 'params' | 'maxFrames'>;
  private readonly controllers: Controllers;
  private readonly waiting: MidiEvent[] = [];
  private input = NO_AUDIO;
  private output = NO_AUDIO;
  /** The frames of this block that have been run, and the frame of the current event. */
  private done = 0;
  private frame = 0;
  private hasReceivedMidi = false;
  /** Whether MIDI has changed the program or a control from the user's choice. */
  private hasMidiChanges = false;

  constructor(parts: Parts, context: Pick<FilterContext, 'params' | 'maxFrames'>) {
    this.parts = parts;
    this.context = context;
    this.controllers = new Controllers(parts.mappings, {
      event: (data) => parts.events.add(this.frame - this.done, data),
      port: (port, fraction) => {
        this.runTo(this.frame);
        this.hasMidiChanges = true;
        parts.connection.movePort(port, fraction);
      },
    });
  }

  midi(event: MidiEvent): undefined {
    const { midi_channel: channel } = this.context.params;
    const [status] = event.data;
    if (!channel || status >= SYSEX || channel === (status & 15) + 1) {
      this.waiting.push(event);
      this.hasReceivedMidi = true;
    }
  }

  run(input: Float32Array[], output: Float32Array[], frames: number): void {
    const { programState, events } = this.parts;
    this.input = input;
    this.output = output;
    this.done = 0;
    programState.applyPending();
    for (const { frame, data } of this.waiting) {
      this.frame = Math.max(this.done, Math.min(frame, frames - 1));
      if (isUndoMessage(data)) this.undo(data);
      else if (kindOf(data) === CONTROL) this.controllers.take(data);
      else if (kindOf(data) === PROGRAM) this.changeProgram(data[1]);
      else events.add(this.frame - this.done, data);
    }
    this.waiting.length = 0;
    this.runTo(frames);
  }

  reset(): void {
    const { connection, programState, events } = this.parts;
    this.waiting.length = 0;
    this.done = this.frame = 0;
    events.clear();
    if (this.hasReceivedMidi) {
      this.controllers.reset();
      connection.run(Math.min(RESET_FRAMES, this.context.maxFrames), events.count);
      events.clear();
    }
    this.hasReceivedMidi = this.hasMidiChanges = false;
    connection.sandbox.callSetup('reset');
    programState.undoMidiChanges();
  }

  /** Between songs, the user's program and controls take the place of General MIDI's defaults. */
  private undo(data: MidiData): void {
    const { programState, events } = this.parts;
    if (kindOf(data) === CONTROL) this.controllers.undo(data);
    else if (kindOf(data) !== PROGRAM) events.add(this.frame - this.done, data);
    if (!this.hasMidiChanges) return;
    this.hasMidiChanges = false;
    this.runTo(this.frame);
    programState.undoMidiChanges();
    programState.applyPending();
  }

  private changeProgram(number: number): void {
    const { programState } = this.parts;
    if (!this.context.params.program_changes) return;
    this.runTo(this.frame);
    this.hasMidiChanges = true;
    programState.applyMidiProgram(this.controllers.bank(programState.program?.bank ?? 0), number);
  }

  /** Runs the plugin up to the frame `end`. Events at `end` are kept for the next run. */
  private runTo(end: number): void {
    if (end === this.done) return;
    const { connection, events } = this.parts;
    const frames = end - this.done;
    const count = events.countBefore(frames);
    connection.ports.writeInput(this.input, this.done, frames);
    connection.run(frames, count);
    connection.ports.readOutput(this.output, this.done, frames);
    events.drop(count);
    this.done = end;
  }
}
