import { CONTROL, NOTE_OFF, NOTE_ON } from '../plugin/midi-status.js';
import type { Message } from '../plugin-ui/protocol.js';

/** What one path may send between two deliveries. The rest is dropped. */
const MOST = { control: 1024, configure: 16, midi: 32, release: 256, other: 16 };

/** A message that has come in, with the path that it went to and the UDP port that sent it. */
export interface Letter {
  path: string;
  from: number;
  /** None for a packet that made no sense. */
  message?: Message;
}

/** A message replaces an earlier one on the same subject. Only some MIDI has none. */
function sortOf({ from, message }: Letter): [kind: keyof typeof MOST, subject?: string] {
  if (!message) return ['other', 'nonsense'];
  const [method, first] = message;
  if (method === 'control' || method === 'configure') return [method, `${method} ${first}`];
  if (method !== 'midi') return ['other', method === 'program' ? method : `${method} ${from}`];
  const [, status, number, value] = first;
  const kind = status & 0xf0;
  // These have their own allowance, so that a flood cannot leave a note hanging.
  const releases = kind === NOTE_OFF || (value === 0 && (kind === NOTE_ON || kind === CONTROL));
  return releases ? ['release', `midi ${status} ${number}`] : ['midi'];
}

/** What waits for the engine from one path, in order, and bounded however fast it comes. */
export class Inbox {
  private readonly letters = new Map<string | symbol, Letter>();
  private counts: Partial<typeof MOST> = {};

  add(letter: Letter): void {
    const [kind, subject = Symbol()] = sortOf(letter);
    if (!this.letters.delete(subject)) {
      this.counts[kind] = (this.counts[kind] ?? 0) + 1;
      if (this.counts[kind] > MOST[kind]) return;
    }
    this.letters.set(subject, letter);
  }

  take(): Letter[] {
    const letters = [...this.letters.values()];
    this.letters.clear();
    this.counts = {};
    return letters;
  }
}
