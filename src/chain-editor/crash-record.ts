import { closeSync, openSync, writeSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import type { Filter, Instrument } from '../plugin/index.js';
import { stampOf } from '../plugin-runtime/file-stamp.js';
import { LoadError, type LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { directScope, type Scope } from '../plugin-runtime/scope.js';
import { parseVersioned, STATE_VERSION, type StoredFile } from '../system/stored-file.js';

const REASON = 'the player died while this filter was running; save or reload it to try again';
const NO_NOTE = Buffer.from('\n');

type Loaded = LoadedPlugin<Filter | Instrument>;

/** A plugin's name or file, whether it was being loaded or called, and the file's stamp. */
type Suspect = [plugin: string, step: 'load' | 'call', stamp: string];

const isSuspect = (value: unknown): value is Suspect =>
  Array.isArray(value) && value.length === 3 && value.every((part) => typeof part === 'string');

function parseCulprits(text: string): Suspect[] {
  const { filters } = parseVersioned(text);
  return Array.isArray(filters) ? filters.filter(isSuspect) : [];
}

async function readNote(path: string): Promise<Suspect | undefined> {
  try {
    const note: unknown = JSON.parse((await readFile(path, 'utf8')).split('\n')[0]);
    return isSuspect(note) ? note : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Keeps a note in a file of which filter's code is running. A note that is still there at the next
 * start names the filter that the process died in. That filter is then bypassed at every start,
 * until its file changes or the user reloads it.
 */
export class CrashRecord {
  /** The record of this process. A render, or a player that saves nothing, has none. */
  static current: CrashRecord | undefined;
  /** While this is true, a load restores the chain. Later ones are the user's own attempts. */
  isStarting = true;
  private readonly notePath: string;
  private readonly store: StoredFile;
  private culprits: Suspect[];
  /** The notes of the loads and setups that have not finished, the newest last. */
  private readonly pending: Buffer[] = [];
  private descriptor: number | undefined;
  private isWritable = true;

  /** The note is written around every call, so `notePath` should be on a file system in memory. */
  static async open(notePath: string, store: StoredFile): Promise<CrashRecord> {
    const [known = [], note] = await Promise.all([store.read(parseCulprits), readNote(notePath)]);
    const record = new CrashRecord(notePath, store, known);
    if (note) {
      await record.save([...known.filter(([plugin]) => plugin !== note[0]), note]);
      await rm(notePath, { force: true }).catch(() => {});
    }
    CrashRecord.current = record;
    return record;
  }

  private constructor(notePath: string, store: StoredFile, culprits: Suspect[]) {
    this.notePath = notePath;
    this.store = store;
    this.culprits = culprits;
  }

  /** Runs `load`, and returns a plugin whose calls are noted. A culprit does not load or start. */
  async load(name: string, load: () => Promise<Loaded>, isBuiltIn: boolean): Promise<Loaded> {
    const loading: Suspect = [name, 'load', await stampOf(name)];
    if (await this.isBarred(loading)) throw new LoadError(REASON, [name]);
    const loaded = await (isBuiltIn ? load() : this.whilePending(noteOf(loading), load));
    const [file] = loaded.files;
    if (!file) return loaded;
    const calling: Suspect = [file, 'call', await stampOf(file)];
    const isBarred = await this.isBarred(calling);
    return {
      plugin: loaded.plugin,
      files: loaded.files,
      ignoresClock: loaded.ignoresClock,
      scope: (events) => this.noted(loaded.scope(events), noteOf(calling), isBarred),
      setRetired: (isRetired) => loaded.setRetired(isRetired),
    };
  }

  /** Call when the process is ending of its own accord. */
  async close(): Promise<void> {
    CrashRecord.current = undefined;
    this.isWritable = false;
    if (this.descriptor === undefined) return;
    closeSync(this.descriptor);
    await rm(this.notePath, { force: true }).catch(() => {});
  }

  /** A culprit that has changed, or that the user asks for, is struck from the record. */
  private async isBarred([plugin, step, stamp]: Suspect): Promise<boolean> {
    const culprit = this.culprits.find((other) => other[0] === plugin && other[1] === step);
    if (!culprit) return false;
    if (this.isStarting && culprit[2] === stamp) return true;
    await this.save(this.culprits.filter((other) => other !== culprit));
    return false;
  }

  private noted(scope: Scope, note: Buffer, isBarred: boolean): Scope {
    // Such a plugin runs in a sandbox, and cannot end this process.
    if (scope === directScope) return scope;
    return {
      run: (call) => {
        this.write(note);
        try {
          return scope.run(call);
        } finally {
          this.write(this.pending.at(-1));
        }
      },
      prepare: (call) =>
        isBarred
          ? Promise.reject(new Error(REASON))
          : this.whilePending(note, () => scope.prepare(call)),
      outside: (call) => scope.outside(call),
      explain: (error) => scope.explain(error),
      close: () => scope.close(),
    };
  }

  private async whilePending<T>(note: Buffer, work: () => Promise<T>): Promise<T> {
    this.pending.push(note);
    this.write(note);
    try {
      return await work();
    } finally {
      this.pending.splice(this.pending.indexOf(note), 1);
      this.write(this.pending.at(-1));
    }
  }

  private write(note: Buffer = NO_NOTE): void {
    if (!this.isWritable) return;
    try {
      this.descriptor ??= openSync(this.notePath, 'w', 0o600);
      writeSync(this.descriptor, note, 0, note.length, 0);
    } catch {
      // A full or read-only folder must not stop the music.
      this.isWritable = false;
    }
  }

  private async save(culprits: Suspect[]): Promise<void> {
    this.culprits = culprits;
    await this.store.write(`${JSON.stringify({ version: STATE_VERSION, filters: culprits })}\n`);
  }
}

function noteOf(suspect: Suspect): Buffer {
  return Buffer.from(`${JSON.stringify(suspect)}\n`);
}
