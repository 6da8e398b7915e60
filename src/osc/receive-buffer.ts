import { CONTROL, NOTE_OFF, NOTE_ON } from '../plugin/midi-status.js';
import type { Message } from '../plugin-ui/protocol.js';

/** How many messages of each kind one path may buffer between deliveries. The rest are dropped. */
const LIMITS = { control: 1024, configure: 16, midi: 32, release: 256, other: 16 };

/** An incoming message, with the OSC path it was sent to and the UDP port it came from. */
export interface Received {
  path: string;
  from: number;
  /** Undefined for a malformed packet. */
  message?: Message;
}

/** A message replaces an earlier one with the same key. MIDI has a key only if it ends a note. */
function classify({ from, message }: Received): [kind: keyof typeof LIMITS, key?: string] {
  if (!message) return ['other', 'malformed'];
  const [method, first] = message;
  if (method === 'control' || method === 'configure') return [method, `${method} ${first}`];
  if (method !== 'midi') return ['other', method === 'program' ? method : `${method} ${from}`];
  const [, status, number, value] = first;
  const kind = status & 0xf0;
  // Releases have their own limit, so that a flood cannot leave a note hanging.
  const releases = kind === NOTE_OFF || (value === 0 && (kind === NOTE_ON || kind === CONTROL));
  return releases ? ['release', `midi ${status} ${number}`] : ['midi'];
}

/** The messages from one OSC path that wait for the engine, in order and limited in number. */
export class ReceiveBuffer {
  private readonly waiting = new Map<string | symbol, Received>();
  private counts: Partial<typeof LIMITS> = {};

  add(received: Received): void {
    const [kind, key = Symbol()] = classify(received);
    if (!this.waiting.delete(key)) {
      this.counts[kind] = (this.counts[kind] ?? 0) + 1;
      if (this.counts[kind] > LIMITS[kind]) return;
    }
    this.waiting.set(key, received);
  }

  drain(): Received[] {
    const waiting = [...this.waiting.values()];
    this.waiting.clear();
    this.counts = {};
    return waiting;
  }
}
