import { SourceMap } from 'node:module';
import { causeOf } from '../../system/errors.js';
import type { Compiled } from './compile.js';

/** Returns a function that prefixes an error with its innermost location in the plugin's source. */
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
