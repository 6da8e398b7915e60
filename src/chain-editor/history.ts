import type { Chain } from '../chain/chain.js';
import type { EntryServices } from './editable-entry.js';
import type { EntryList } from './entry-list.js';
import { entriesFromOptions } from './make-entries.js';
import type { SavedFilter } from './preset.js';
import type { Removal, Removals } from './removals.js';

const MAX_STEPS = 200;
/** Changes of one control that follow each other within this time are one step. */
const DRAG_GAP_MS = 1000;

/** A whole chain, as `settings.json` and the undo history hold it. */
export interface SavedChain {
  enabled: boolean;
  filters: SavedFilter[];
}

/** Describes an edit to the history. */
export interface Edit {
  /** What was done, in words that can follow "Undid: ". */
  label: string;
  /** The controls that the edit moves, if a drag can repeat it. */
  controls?: { id: string; keys: readonly string[]; isDrag?: boolean };
  /** Whether the edit may change what filters save as their state, which undo otherwise leaves. */
  changesState?: boolean;
}

interface Snapshot extends SavedChain {
  setAside: SavedChain | undefined;
  removals: readonly Removal[];
}

/** An edit, with the chain as it was on the other side of it. */
interface Step {
  edit: Edit;
  snapshot: Snapshot;
}

interface HistoryParts {
  chain: Chain;
  entries: EntryList;
  removals: Removals;
  services: EntryServices;
  withDeepBuffer<T>(work: () => Promise<T>): Promise<T>;
}

/** The chain's earlier states, for undo and redo. Call its methods inside the editor's queue. */
export class ChainHistory {
  /** The user's own chain, while a temporary one plays in its place. */
  setAside: SavedChain | undefined;
  private readonly parts: HistoryParts;
  private undoable: Step[] = [];
  private redoable: Step[] = [];
  /** When the newest step last grew. After an undo or a redo, no edit joins it. */
  private editedAtMs: number | undefined;

  constructor(parts: HistoryParts) {
    this.parts = parts;
  }

  /** Runs `task` as a step that can be undone. One that changes nothing leaves no step. */
  async record<T>(edit: Edit, task: () => Promise<T>): Promise<T> {
    const before = this.continuesDrag(edit) ? undefined : this.snapshot();
    const fingerprint = before && this.fingerprint();
    const result = await task();
    if (before) {
      if (fingerprint === this.fingerprint()) return result;
      this.undoable = [...this.undoable.slice(1 - MAX_STEPS), { edit, snapshot: before }];
      this.redoable = [];
    }
    this.editedAtMs = performance.now();
    return result;
  }

  /** Resolves to the label of the edit that was undone. */
  undo(): Promise<string> {
    return this.travel(this.undoable, this.redoable, 'undo');
  }

  redo(): Promise<string> {
    return this.travel(this.redoable, this.undoable, 'redo');
  }

  /** Makes the chain the user's own, in every step too, so that no undo makes it temporary again. */
  keep(): void {
    this.setAside = undefined;
    for (const { snapshot } of [...this.undoable, ...this.redoable]) snapshot.setAside = undefined;
  }

  /** Forgets every step. With `setAside`, the present chain is a temporary one. */
  begin(setAside: SavedChain | undefined): void {
    this.setAside = setAside;
    this.undoable = [];
    this.redoable = [];
  }

  private continuesDrag({ controls }: Edit): boolean {
    const last = this.undoable.at(-1)?.edit.controls;
    if (!controls || last?.id !== controls.id || this.editedAtMs === undefined) return false;
    const isSoon = performance.now() - this.editedAtMs < DRAG_GAP_MS;
    const isSameControl = controls.keys.some((key) => last.keys.includes(key));
    return isSameControl && (isSoon || Boolean(controls.isDrag));
  }

  private fingerprint(): string {
    const { chain, entries } = this.parts;
    return JSON.stringify([chain.isEnabled, entries.save(true), Boolean(this.setAside)]);
  }

  private snapshot(): Snapshot {
    const { chain, entries, removals } = this.parts;
    const { setAside } = this;
    chain.saveStates();
    return {
      enabled: chain.isEnabled,
      filters: entries.save(false),
      setAside,
      removals: removals.all,
    };
  }

  private async travel(from: Step[], to: Step[], verb: string): Promise<string> {
    const step = from.at(-1);
    if (!step) throw new Error(`the chain has no edit to ${verb}`);
    const { edit, snapshot } = step;
    const { chain, removals } = this.parts;
    const now = this.snapshot();
    const { filters } = snapshot;
    // The chain may be saved meanwhile, and a temporary one must not take the place of the user's.
    this.setAside ??= snapshot.setAside;
    await this.restore(
      edit.changesState ? filters : withStatesOf(now.filters, filters),
      now.filters,
    );
    chain.setEnabled(snapshot.enabled);
    removals.all = snapshot.removals;
    this.setAside = snapshot.setAside;
    from.pop();
    to.push({ edit, snapshot: now });
    this.editedAtMs = undefined;
    return edit.label;
  }

  private async restore(wanted: SavedFilter[], present: SavedFilter[]): Promise<void> {
    const { entries, services, withDeepBuffer } = this.parts;
    // Where only settings differ, no code is loaded: its file may be half edited at the moment.
    let isDone = structureOf(wanted) === structureOf(present);
    for (const saved of isDone ? wanted : []) {
      const entry = entries.withId(saved.id as string);
      isDone &&= await entries.copySettings(entry.copyWith(saved), entry);
    }
    if (isDone) return;
    const readAtMs = Date.now();
    await withDeepBuffer(async () => {
      const made = await entriesFromOptions({}, services, undefined, { filters: wanted });
      await entries.replaceWith(made, readAtMs);
    });
  }
}

/** All that cannot change without starting a filter. */
function structureOf(filters: readonly SavedFilter[]): string {
  return JSON.stringify(filters.map((each) => [each.id, each.plugin, each.configure, each.state]));
}

/** Gives each of `filters` that is still in the chain the state that it has reached since. */
function withStatesOf(present: SavedFilter[], filters: SavedFilter[]): SavedFilter[] {
  return filters.map((saved) => {
    const same = present.find(({ id, plugin }) => id === saved.id && plugin === saved.plugin);
    return same ? { ...saved, state: same.state } : saved;
  });
}
