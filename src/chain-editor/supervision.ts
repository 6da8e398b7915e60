import type { Chain } from '../chain/chain.js';
import type { Reporter } from '../system/report.js';
import { EntryList } from './entry-list.js';
import { Failures } from './failures.js';
import { Reloader } from './reloader.js';

interface SupervisionContext {
  reporter: Reporter;
  isRealTime: boolean;
  /** Runs a task in turn with the user's edits. */
  edit<T>(task: () => Promise<T>): Promise<T>;
  /** Called when a filter has been started again from its files. */
  onRestart(): void;
  onFailure(): void;
}

/** Makes the list of a chain's entries, which reload when their files change and report failures. */
export function supervisedEntries(
  chain: Chain,
  context: SupervisionContext,
): { entries: EntryList; reloader: Reloader } {
  const { reporter, isRealTime } = context;
  const entries: EntryList = new EntryList(chain, {
    onAdded: (entry, readAtMs) => {
      if (entry.version.loadError) failures.report(entry, entry.version.loadError, undefined);
      if (isRealTime) reloader.watch(entry, readAtMs);
    },
    onFilesChanged: (entry) => reloader.update(entry),
    onRemoved: (entry) => reloader.unwatch(entry),
  });
  const reloader: Reloader = new Reloader(
    {
      has: (entry) => entries.all.some((other) => other === entry),
      edit: context.edit,
      restart: async (entry, code) => {
        await entries.restart(entries.editable(entry), code);
        failures.forget(entry);
        context.onRestart();
      },
      setReloadError: (entry, cause) => {
        entries.editable(entry).reloadError = cause;
      },
    },
    reporter,
  );
  const failures = new Failures(reloader, reporter, isRealTime);
  chain.onFailure = (failure) => {
    failures.handle(entries.ofStage(failure.stage), failure);
    context.onFailure();
  };
  chain.onLateStart = ({ setup }) => {
    const text = 'this filter is slow to start; the music plays without it until it is ready';
    reporter.log({ level: 'warn', source: setup.id, text });
  };
  return { entries, reloader };
}
