import type { Chain } from '../chain/chain.js';
import { causeOf, UsageError } from '../system/errors.js';
import { TaskQueue } from '../system/task-queue.js';
import type { ChainEntry } from './chain-entry.js';
import type { EditableEntry } from './editable-entry.js';
import type { EntryList } from './entry-list.js';
import type { ChainHistory, Edit } from './history.js';
import { wireLinks } from './links.js';

interface EditQueueContext {
  chain: Chain;
  entries: EntryList;
  history: ChainHistory;
  /** Takes back audio that was made far ahead, and makes no more until its result is called. */
  holdShort(): () => void;
  /** Adds or removes the default instrument, as the edited chain needs. */
  updateInstrument(): Promise<void>;
  endComparison(): void;
  onChange(): void;
}

/** Runs the chain's edits one at a time, with the steps that come before and after each. */
export class EditQueue {
  private readonly context: EditQueueContext;
  private readonly tasks = new TaskQueue();

  constructor(context: EditQueueContext) {
    this.context = context;
  }

  /** Runs a task between edits, with none of their steps. */
  inTurn<T>(task: () => Promise<T>): Promise<T> {
    return this.tasks.run(task);
  }

  /** Runs an edit with the output buffer short, then wires the links and announces the change. */
  edit<T>(task: () => Promise<T>): Promise<T> {
    const { chain, entries, holdShort, updateInstrument, onChange } = this.context;
    const run = async (): Promise<T> => {
      const endHold = holdShort();
      try {
        const result = await task();
        await updateInstrument();
        return result;
      } finally {
        wireLinks(chain, entries.all);
        endHold();
      }
    };
    return this.tasks.run(run).finally(onChange);
  }

  /** Runs an edit that, unless it is refused, ends any comparison. */
  editSound<T>(task: () => Promise<T>): Promise<T> {
    return this.edit(async () => {
      const result = await task();
      this.context.endComparison();
      return result;
    });
  }

  /** Like `editSound`, and the edit becomes a step of the history. */
  undoable<T>(edit: Edit, task: () => Promise<T>): Promise<T> {
    return this.editSound(() => this.context.history.record(edit, task));
  }

  /** Like `undoable`, for an edit of the filter `id`. */
  editEntry(id: string, edit: Edit, task: (entry: EditableEntry) => Promise<void>): Promise<void> {
    return this.undoable(edit, () => {
      const entry = this.context.entries.withId(id);
      return withIdInError(entry, task(entry));
    });
  }
}

/** If the filter makes `work` fail, puts the filter's id before the reason. */
export async function withIdInError(entry: ChainEntry, work: Promise<void>): Promise<void> {
  await work.catch((error) => {
    throw error instanceof UsageError
      ? error
      : new Error(`${entry.id}: ${causeOf(error)}`, { cause: error });
  });
}
