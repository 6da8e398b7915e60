import type { MidiData } from '../../plugin/index.js';
import type { EventScheduler } from '../event-scheduler.js';
import { insertInOrder, type TimedMidi, takeBefore } from './message.js';
import { MidiState } from './state.js';

/**
 * Routes MIDI through one slot. Events wait here for their audio, go to the filter if it handles
 * MIDI, and continue to the next slot. When the chain is edited, it ends hanging notes and sends
 * the current MIDI state to the new instance.
 */
export class MidiRoute {
  next: MidiRoute | undefined;
  /** The scheduler whose MIDI output is passed on. Undefined while the slot is dry. */
  private active: EventScheduler | undefined;
  private waiting: TimedMidi[] = [];
  private readonly received = new MidiState();
  private readonly passed = new MidiState();

  readonly receive = (event: TimedMidi): void => insertInOrder(this.waiting, event);

  /** Inserts this route before `successor` in mid-stream, taking over its state and events. */
  precede(successor: MidiRoute): void {
    for (const data of successor.received.restoring()) {
      this.received.apply(data);
      this.passed.apply(data);
    }
    this.waiting = successor.waiting.splice(0);
  }

  /**
   * Call before a block, with the schedulers of the active filter and of one that is fading out.
   */
  open(marker: number, endMarker: number, active?: EventScheduler, fading?: EventScheduler): void {
    this.handOver(marker, active);
    for (const event of takeBefore(this.waiting, endMarker)) {
      this.received.apply(event.data);
      active?.receive(event);
      fading?.receive(event);
      if (!active?.listens) this.pass(event);
    }
    fading?.sent.splice(0);
  }

  /** Call after the block is processed, and before its audio goes to the next slot. */
  close(): void {
    const sent = this.active?.sent;
    if (sent?.length) for (const event of sent.splice(0)) this.pass(event);
  }

  /** Releases the notes and pedals that are held downstream. */
  finish(marker: number): void {
    this.passAll(marker, this.passed.releasing());
  }

  reset(): void {
    this.waiting = [];
    this.active = undefined;
    this.received.clear();
    this.passed.clear();
  }

  private handOver(marker: number, active: EventScheduler | undefined): void {
    const previous = this.active;
    if (active === previous) return;
    this.active = active;
    if (!previous?.listens && !previous?.hasSent && !active?.listens) return;
    this.finish(marker);
    const restoring = this.received.restoring();
    if (active?.listens) for (const data of restoring) active.receive({ marker, data });
    else this.passAll(marker, restoring);
  }

  private passAll(marker: number, messages: MidiData[]): void {
    // Events sent ahead of time may still be waiting, and a note must not end before it starts.
    const last = Math.max(marker, this.next?.waiting.at(-1)?.marker ?? marker);
    for (const data of messages) this.pass({ marker: last, data });
  }

  private pass(event: TimedMidi): void {
    this.passed.apply(event.data);
    this.next?.receive(event);
  }
}
