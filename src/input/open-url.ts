import { parseAddress, withoutPassword } from '../net/address.js';
import { type FetchedPlaylist, readPlaylist } from '../net/fetch-playlist.js';
import { keptOrNewRequest } from '../net/first-reply.js';
import { sniff } from '../net/sniff.js';
import type { Timeouts } from '../net/stall-timeout.js';
import { causeOf } from '../system/errors.js';
import type { LogLine, Reporter } from '../system/report.js';
import type { OpenTrack } from './open-track.js';
import { type StreamContext, StreamTrack } from './stream-track.js';

/** Limits the addresses tried for one track, and so also how deeply playlists can nest. */
const MAX_ADDRESSES = 32;

interface UrlContext extends Pick<StreamContext, 'decode'> {
  readonly reporter: Reporter;
  readonly timeouts?: Partial<Timeouts>;
  /** Cancels the opening. It has no effect once the track is open. */
  readonly signal?: AbortSignal;
}

class NothingToPlay extends Error {
  readonly firstFault?: string;

  constructor(firstFault?: string) {
    super(
      `it is a playlist with nothing that can be played${firstFault ? ` (${firstFault})` : ''}`,
    );
    this.firstFault = firstFault;
  }
}

async function openOne(
  url: string,
  startSeconds: number,
  { decode, reporter, timeouts, signal }: UrlContext,
): Promise<OpenTrack | FetchedPlaylist> {
  const address = parseAddress(url);
  const request = keptOrNewRequest(url, timeouts);
  const { stallTimeout } = request;
  const logAt =
    (level: LogLine['level']): ((text: string) => void) =>
    (text: string) =>
      reporter.log({ level, source: withoutPassword(url), text });
  const context = { address, stallTimeout, decode, warn: logAt('warn'), inform: logAt('info') };
  try {
    return await stallTimeout.during(signal, async () => {
      const reply = await request.reply();
      const kind = await sniff(reply);
      if (kind === 'playlist') return readPlaylist(reply, stallTimeout);
      const opener = kind === 'hls' ? (await import('./hls-track.js')).HlsTrack : StreamTrack;
      const track = await opener.open(reply, startSeconds, context);
      if (stallTimeout.signal.aborted) await track.close();
      stallTimeout.signal.throwIfAborted();
      return track;
    });
  } catch (error) {
    stallTimeout.end();
    signal?.throwIfAborted();
    throw error;
  }
}

/** Opens a remote file or a station. For a playlist, opens its first entry that works. */
export async function openUrl(
  url: string,
  startSeconds: number,
  context: UrlContext,
  tried = new Set<string>(),
): Promise<OpenTrack> {
  const { signal } = context;
  tried.add(url);
  const opened = await openOne(url, startSeconds, context);
  if (!('bytes' in opened)) return opened;
  const { expandFetched } = await import('../playlist/inputs.js');
  let firstFault: string | undefined;
  const onProblem = (subject: string, message: string): void => {
    firstFault ??= `${withoutPassword(subject)}: ${message}`;
  };
  search: for await (const entries of expandFetched(opened, { onProblem, signal })) {
    for (const { path } of entries) {
      if (tried.size >= MAX_ADDRESSES) break search;
      if (tried.has(path)) continue;
      try {
        return await openUrl(path, startSeconds, context, tried);
      } catch (error) {
        signal?.throwIfAborted();
        if (error instanceof NothingToPlay) firstFault ??= error.firstFault;
        else onProblem(path, causeOf(error));
      }
    }
  }
  throw new NothingToPlay(firstFault);
}
