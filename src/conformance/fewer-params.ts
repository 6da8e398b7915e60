import type { Values } from '../chain-editor/entry-values.js';
import type { Filter } from '../plugin/index.js';

const MANY_PARAMS = 64;
const MAX_HIDDEN = 4;

/**
 * Leaves most hidden parameters out of the checks of a filter that has very many. They are spare
 * copies, such as an EQ's unused bands, and each would cost dozens of instances.
 */
export function withFewerParams(filter: Filter, values: Values): Filter {
  const params = Object.entries(filter.params ?? {});
  if (params.length <= MANY_PARAMS || filter.programs) return filter;
  const hidden = params.filter(([, param]) => param.visible?.(values) === false);
  const kept = params.filter((entry) => hidden.indexOf(entry) < MAX_HIDDEN);
  return { ...filter, params: Object.fromEntries(kept), init: (context) => filter.init(context) };
}
