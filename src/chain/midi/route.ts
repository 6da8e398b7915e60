import type { MidiData } from '../../plugin/index.js';
import type { EventScheduler } from '../event-scheduler.js';
import { insertInOrder, type TimedMidi, takeBefore } from './message.js';
import { MidiState } from './state.js';

/**
 * The way of MIDI through one slot. Events wait here for their audio, pass the filter if it
 * listens, and go on. No edit of the chain leaves a note hanging or a new instance uninformed.
 */
export class MidiRoute {
  next: MidiRoute | undefined;
  /** The instance whose events count; none while the slot is dry. */
  private speaker: EventScheduler | undefined;
  private waiting: TimedMidi[] = [];
  private readonly heard = new MidiState();
  private readonly passed = new MidiState();

  readonly receive = (event: TimedMidi): void => insertInOrder(this.waiting, event);

  /** Takes the place in front of `successor`, in mid-stream. */
  precede(successor: MidiRoute): void {
    for (const data of successor.heard.restoring()) {
      this.heard.apply(data);
      this.passed.apply(data);
    }
    this.waiting = successor.waiting.splice(0);
  }

  /** Call before a block, with the instance that takes it and one that is fading out. */
  open(marker: number, endMarker: number, speaker?: EventScheduler, fading?: EventScheduler): void {
    this.handOver(marker, speaker);
    for (const event of takeBefore(this.waiting, endMarker)) {
      this.heard.apply(event.data);
      speaker?.receive(event);
      fading?.receive(event);
      if (!speaker?.listens) this.pass(event);
    }
    fading?.sent.splice(0);
  }

  /** Call after the block, and before its audio goes on. */
  close(): void {
    const sent = this.speaker?.sent;
    if (sent?.length) for (const event of sent.splice(0)) this.pass(event);
  }

  /** Nothing more will pass here in this stream. */
  finish(marker: number): void {
    this.passAll(marker, this.passed.releasing());
  }

  reset(): void {
    this.waiting = [];
    this.speaker = undefined;
    this.heard.clear();
    this.passed.clear();
  }

  private handOver(marker: number, speaker: EventScheduler | undefined): void {
    const previous = this.speaker;
    if (speaker === previous) return;
    this.speaker = speaker;
    if (!previous?.listens && !previous?.hasSent && !speaker?.listens) return;
    this.finish(marker);
    const restoring = this.heard.restoring();
    if (speaker?.listens) for (const data of restoring) speaker.receive({ marker, data });
    else this.passAll(marker, restoring);
  }

  private passAll(marker: number, messages: MidiData[]): void {
    // What was sent ahead of time is still waiting, and a note must not end before it starts.
    const last = Math.max(marker, this.next?.waiting.at(-1)?.marker ?? marker);
    for (const data of messages) this.pass({ marker: last, data });
  }

  private pass(event: TimedMidi): void {
    this.passed.apply(event.data);
    this.next?.receive(event);
  }
}
