import type { Session } from '../../../session/session.js';
import { causeOf, UsageError } from '../../../system/errors.js';
import type { Subsystem } from '../context.js';
import type { ServerOptions, ToEngine, ToServer } from '../messages.js';
import { changesOf } from './changes.js';
import { EngineMethods } from './methods.js';

/** Starts the MPD server in the library's process, and answers its calls. Resolves once it listens. */
export async function startMpd(session: Session, options: ServerOptions): Promise<void> {
  const library = await session.library();
  const methods = new EngineMethods(session);
  const changed = new Set<Subsystem>();
  const flush = (): void => {
    if (changed.size > 0) link.send({ changed: [...changed] } satisfies ToServer);
    changed.clear();
  };
  const answer = async ({ id, method, args }: ToEngine): Promise<void> => {
    let reply: ToServer;
    try {
      reply = { id, result: await Reflect.apply(methods[method as 'run'], methods, args) };
    } catch (error) {
      reply = { id, error: causeOf(error), isUsageError: error instanceof UsageError };
    }
    flush();
    link.send(reply);
  };
  const link = library.extend(new URL('../main.js', import.meta.url), options, answer);
  const subscription = changesOf(session).subscribe((subsystem) => {
    if (changed.size === 0) setImmediate(flush);
    changed.add(subsystem);
  });
  void link.lost.then(() => subscription.unsubscribe());
  await link.started;
}
