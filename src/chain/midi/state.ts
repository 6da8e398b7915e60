import type { MidiData } from '../../plugin/index.js';
import {
  BEND,
  CONTROL,
  kindOf,
  NOTE_OFF,
  NOTE_ON,
  PRESSURE,
  PROGRAM,
  SYSEX,
} from '../../plugin/midi-status.js';

const DRUMS = 9;
const BANK = [0, 32];
const DATA_ENTRY = [6, 38];
const [NRPN, RPN] = [
  [99, 98],
  [101, 100],
];
const LEVELS = [7, 11];
const PEDALS = [64, 66];
const [SOUND_OFF, NOTES_OFF] = [120, 123];
const MAX_SYSEX = 256;
/** A channel this quiet was faded out, and its tails must not come back with its volume. */
const FADED = 16;
/** General MIDI's default controller values. The other controllers start at 0. */
const DEFAULTS = new Map([
  [7, 100],
  [11, 127],
  [91, 40],
  ...[8, 10, 70, 71, 72, 73, 74, 75, 76, 77, 78].map((number) => [number, 64] as const),
  ...[...NRPN, ...RPN].map((number) => [number, 127] as const),
]);

const undoMessages = new WeakSet<MidiData>();

/**
 * Whether the player sent this message to undo a song's setting. An instrument whose defaults are
 * not General MIDI's returns to its own.
 */
export const isUndoMessage = (data: MidiData): boolean => undoMessages.has(data);

/** The state that a stream of MIDI messages leads to: channel settings and held notes. */
export class MidiState {
  /** The messages that make each setting, in the order in which they were last made. */
  private readonly settings = new Map<string, MidiData[]>();
  private readonly notes = new Map<number, MidiData>();
  private readonly selected = new Map<number, number[]>();
  private sysexCount = 0;

  get holdsNotes(): boolean {
    return this.notes.size > 0;
  }

  apply(data: MidiData): void {
    const [status, number] = data;
    const kind = kindOf(data);
    if (kind === NOTE_ON) this.notes.set((status & 15) * 128 + number, data);
    else if (kind === NOTE_OFF) this.notes.delete((status & 15) * 128 + number);
    else if (kind === CONTROL) this.control(data);
    else if (kind === BEND || kind === PRESSURE) this.set(`${status}`, [data]);
    else if (kind === PROGRAM) this.set(`${status}`, [...this.latest(status, BANK), data]);
    else if (status === SYSEX) this.set(`sysex ${this.sysexCount++ % MAX_SYSEX}`, [data]);
  }

  /** The messages that bring a new receiver to this state. Drum notes are not repeated. */
  restoring({ withNotes = true } = {}): MidiData[] {
    const notes = [...this.notes.values()].filter((data) => (data[0] & 15) !== DRUMS);
    return [...[...this.settings.values()].flat(), ...(withNotes ? notes : [])];
  }

  /** The messages that release the held notes and pedals. */
  releasing(): MidiData[] {
    const pedals = [...this.settings.values()]
      .flat()
      .filter((data) => kindOf(data) === CONTROL && PEDALS.includes(data[1]) && data[2] >= 64);
    return [
      ...[...this.notes.values()].map(([status, key]) => [NOTE_OFF | (status & 15), key, 64]),
      ...pedals.map(([status, number]) => [status, number, 0]),
    ];
  }

  /** The messages that return each changed setting to its default. */
  undoing(): MidiData[] {
    const made = [...this.settings.values()];
    const isFaded = ([data]: MidiData[]): boolean =>
      kindOf(data) === CONTROL && LEVELS.includes(data[1]) && data[2] < FADED;
    const silencing = made.filter(isFaded).map(([[status]]) => [status, SOUND_OFF, 0]);
    const messages = [...silencing, ...made.flatMap(undone)].map((data) => [...data]);
    for (const data of messages) undoMessages.add(data);
    return messages;
  }

  clear(): void {
    this.settings.clear();
    this.notes.clear();
    this.selected.clear();
  }

  private control(data: MidiData): void {
    const [status, number] = data;
    if (number === SOUND_OFF || number >= NOTES_OFF) {
      for (const key of this.notes.keys()) if (key >> 7 === (status & 15)) this.notes.delete(key);
      if (number <= NOTES_OFF) return;
    }
    const pair = [NRPN, RPN].find((numbers) => numbers.includes(number));
    if (pair) this.selected.set(status, pair);
    const selection = DATA_ENTRY.includes(number)
      ? this.latest(status, this.selected.get(status) ?? [])
      : [];
    this.set([status, number, ...selection].join(), [...selection, data]);
  }

  private latest(status: number, numbers: number[]): MidiData[] {
    const control = CONTROL | (status & 15);
    return numbers.flatMap((number) => this.settings.get(`${control},${number}`) ?? []);
  }

  private set(key: string, messages: MidiData[]): void {
    this.settings.delete(key);
    this.settings.set(key, messages);
  }
}

/** Returns fewer messages that lead to the same state, whichever notes were held before. */
export function condensed(messages: readonly MidiData[]): MidiData[] {
  const state = new MidiState();
  const endings = new Map<number, MidiData>();
  for (const data of messages) {
    state.apply(data);
    const [status, number] = data;
    const endsAll = kindOf(data) === CONTROL && [SOUND_OFF, NOTES_OFF].includes(number);
    if (endsAll || kindOf(data) === NOTE_OFF) endings.set(128 * status + number, data);
  }
  return [...endings.values(), ...state.restoring()];
}

function undone(messages: MidiData[]): MidiData[] {
  const last = messages[messages.length - 1];
  const [status, number] = last;
  const before = messages.slice(0, -1);
  const kind = kindOf(last);
  if (kind === BEND) return [[status, 0, 64]];
  if (kind === PROGRAM || kind === PRESSURE) {
    return [...before.map(([control, bank]) => [control, bank, 0]), [status, 0]];
  }
  if (kind !== CONTROL || number >= SOUND_OFF) return [];
  if (!DATA_ENTRY.includes(number)) return [[status, number, DEFAULTS.get(number) ?? 0]];
  // Of the numbered parameters only the bend range and the two tunings have a known default.
  const [coarse, fine] = before;
  const value = coarse?.[1] === RPN[0] && coarse[2] === 0 ? [2, 64, 64][fine?.[2]] : undefined;
  return value === undefined ? [] : [...before, [status, number, number === 6 ? value : 0]];
}
