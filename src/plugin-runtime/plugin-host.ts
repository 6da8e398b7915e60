import { format } from 'node:util';
import type { Host, Logger } from '../plugin/index.js';
import { chooseFfmpeg } from '../system/ffmpeg.js';
import type { LogLine, Reporter } from '../system/report.js';
import type { LoadedPlugin } from './loaded-plugin.js';
import type { Scope } from './scope.js';

/** Without a limit, a print in `playSamples` would flood the log. */
const MAX_LINES_A_SECOND = 50;
const MAX_CHARACTERS = 4000;

type Log = (level: LogLine['level'], text: string) => void;

/** Returns a log function for `source` that limits the rate and length of its lines. */
export function rateLimitedLog(source: string, reporter: Reporter): Log {
  let [since, count] = [0, 0];
  return (level, text) => {
    if (Date.now() - since > 1000) [since, count] = [Date.now(), 0];
    if (++count <= MAX_LINES_A_SECOND) {
      reporter.log({ level, source, text: text.slice(0, MAX_CHARACTERS) });
    } else if (count === MAX_LINES_A_SECOND + 1) {
      const note = `lines past ${MAX_LINES_A_SECOND} a second are left out`;
      reporter.log({ level: 'warn', source, text: note });
    }
  };
}

/** Creates the `Host` that one plugin instance receives, and the `Scope` that runs its calls. */
export function hostFor(
  loaded: LoadedPlugin,
  name: string,
  reporter: Reporter,
  onError: (error: unknown) => void,
): { host: Host; scope: Scope } {
  const write = rateLimitedLog(name, reporter);
  const scope = loaded.scope({ log: write, onError });
  const at =
    (level: LogLine['level']): Logger['info'] =>
    (...values) => {
      const text = format(...values);
      scope.outside(() => write(level, text));
    };
  const log = { trace: at('trace'), info: at('info'), warn: at('warn'), error: at('error') };
  const ffmpeg: Host['ffmpeg'] = (needs) => scope.outside(() => chooseFfmpeg(needs));
  return { scope, host: { log, ffmpeg } };
}
