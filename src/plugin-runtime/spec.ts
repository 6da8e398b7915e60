import { UsageError } from '../system/errors.js';

/** A parsed SPEC, `NAME[,key=value...]`. */
export interface Spec {
  name: string;
  id?: string;
  settings: Record<string, string>;
  configure: Record<string, string>;
}

const CONFIGURE = 'configure.';
/** A comma, unless it is escaped or inside an ALSA name, such as `hw:1,0` or `hw:CARD=USB,DEV=0`. */
const SEPARATOR = /(?<!\\),(?!(?<=^alsa,(?:.*,)?device=\w+:.*)(?:\d+(?:,|$)|[A-Z][A-Z\d]*=))/;

/** An ffmpeg graph has commas of its own, so it runs to the end of the SPEC, or to a last `id=`. */
const GRAPH = /^(ffmpeg(?:,id=[^,]*)?),\s*graph=(.*?)(,\s*id=[^,]*)?$/s;

/** Between filters, `\,` is a SPEC's way to write a comma. In an expression it is ffmpeg's own. */
function unescapedGraph(graph: string): string {
  let depth = 0;
  return graph.replace(/[()]|\\,/g, (token) => {
    if (token === '\\,') return depth > 0 ? token : ',';
    depth += token === '(' ? 1 : -1;
    return token;
  });
}

export function parseSpec(text: string): Spec {
  const [, before, graph, after = ''] = GRAPH.exec(text) ?? [];
  if (graph === undefined) return parsePairs(text);
  const spec = parsePairs(before + after);
  spec.settings.graph = unescapedGraph(graph);
  return spec;
}

function parsePairs(text: string): Spec {
  const [name, ...pairs] = text.split(SEPARATOR).map((part) => part.replaceAll('\\,', ','));
  if (!name) throw new UsageError(`"${text}" names no plugin; write NAME[,key=value...]`);
  const spec: Spec = { name, settings: Object.create(null), configure: Object.create(null) };
  for (const pair of pairs) {
    const equals = pair.indexOf('=');
    if (equals < 1) {
      throw new UsageError(
        `${name}: "${pair}" is not key=value (a comma in a value is written \\,)`,
      );
    }
    const [key, value] = [pair.slice(0, equals).trim(), pair.slice(equals + 1)];
    if (key === 'id' && !value) throw new UsageError(`${name}: id needs a name after the =`);
    if (key === 'id') spec.id = value;
    else if (key.startsWith(CONFIGURE)) spec.configure[key.slice(CONFIGURE.length)] = value;
    else spec.settings[key] = value;
  }
  return spec;
}

/** Writes a plugin's name and settings as a SPEC. */
export function formatSpec({ name, settings }: Pick<Spec, 'name' | 'settings'>): string {
  const pairs = Object.entries(settings).map(([key, value]) => `${key}=${value}`);
  return [name, ...pairs].map((part) => part.replaceAll(',', '\\,')).join(',');
}
