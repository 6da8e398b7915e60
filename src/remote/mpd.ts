import type { Session } from '../session/session.js';
import { readConfig } from '../system/config.js';
import { causeOf } from '../system/errors.js';

const LOOPBACK = /^(localhost|127\.[\d.]+|::1)$/i;

/**
 * Starts the MPD server if `--mpd` or config.toml asks for it. A server that `isRequired` rejects
 * when it cannot start. Any other only warns, so that a recovered player keeps the music going.
 * A second player, which has no `folder` to save in, leaves config.toml's addresses to the first.
 */
export async function offerMpd(
  session: Session,
  folder: string | undefined,
  isRequired: boolean,
): Promise<void> {
  const address = session.fixed.mpd;
  if (!address && !folder) return;
  const { mpd, problems } = await readConfig();
  const addresses = address ? [address] : (mpd.listen ?? []);
  if (addresses.length === 0) return;
  const warn = (text: string): void =>
    session.engine.log$.next({ level: 'warn', source: 'mpd', text });
  const start = async (): Promise<void> => {
    if (mpd.hasMistake)
      throw new Error(`the MPD server stays off until this is mended: ${problems.join('; ')}`);
    const { startMpd } = await import('./mpd/engine/bridge.js');
    await startMpd(session, { addresses, password: mpd.password }, folder);
    const open = addresses.find((each) => 'host' in each && !LOOPBACK.test(each.host));
    if (open && mpd.password === undefined)
      warn(
        'anyone on the network can control the player; set a password under [mpd] in config.toml',
      );
  };
  if (isRequired) return start();
  const started = start().catch((error) => warn(causeOf(error)));
  if (address) await started;
}
