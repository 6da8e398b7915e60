import { SourceMap } from 'node:module';
import { causeOf } from '../../system/errors.js';
import type { Compiled } from './compile.js';

/** Words an error with the innermost line of the plugin's own source that its stack passes. */
export function explainer(compiled: Compiled, scriptName: string): (error: unknown) => string {
  const { sourceMap, files } = compiled;
  return (error) => {
    const { message, stack } = Object(error) as Partial<Error>;
    const cause = typeof message === 'string' && message ? message : causeOf(error);
    const map = new SourceMap(JSON.parse(sourceMap));
    for (const frame of String(stack).split(`${scriptName}:`).slice(1)) {
      const [line, column] = frame.split(':', 2).map((part) => Number.parseInt(part, 10));
      const entry = map.findEntry(line - 1, column - 1);
      if ('originalSource' in entry && files.includes(entry.originalSource)) {
        return `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}: ${cause}`;
      }
    }
    return cause;
  };
}
