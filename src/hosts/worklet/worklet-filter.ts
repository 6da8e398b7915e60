import type { Filter, Param, ParamValue } from '../../plugin/index.js';
import { causeOf } from '../../system/errors.js';
import { paramOf } from './descriptors.js';
import { GlobalScope } from './global-scope.js';
import { WorkletNode } from './worklet-node.js';

/** The script first runs at this rate, before there is a stream, to declare its parameters. */
const DECLARING_RATE = 48_000;

/** Runs a script afresh with extra globals, and then `epilogue`. Its promise is a watched one. */
export type RunScript = (globals: Record<string, unknown>, epilogue: string) => Promise<unknown>;

export const declaringScope = (): GlobalScope => new GlobalScope(DECLARING_RATE);

function optionsOf(text: ParamValue): unknown {
  try {
    return JSON.parse(String(text) || '{}');
  } catch (error) {
    throw new Error(`its processorOptions are not JSON: ${causeOf(error)}`);
  }
}

/** Returns the filter's parameters, and for each processor the ids of its own, by their names. */
function declare({ processors }: GlobalScope): {
  params: Record<string, Param>;
  ids: Map<string, Map<string, string>>;
} {
  const names = [...processors.keys()];
  const params: Record<string, Param> = {};
  const ids = new Map<string, Map<string, string>>();
  if (names.length > 1) params.processor = { choices: names, default: names[0], restart: true };
  for (const [processor, { descriptors }] of processors) {
    const own = new Map<string, string>();
    for (const descriptor of descriptors) {
      const isTaken = (id: string): boolean =>
        ['', 'id', 'processor', 'processorOptions'].includes(id) || Object.hasOwn(params, id);
      let id = descriptor.name.replace(/[,=]/g, '_');
      while (isTaken(id)) id = `${processor.replace(/[,=]/g, '_')}_${id}`;
      own.set(descriptor.name, id);
      params[id] = {
        ...paramOf(descriptor),
        visible: (values) => (values.processor ?? processor) === processor,
      };
    }
    ids.set(processor, own);
  }
  const description = "JSON for the processor's constructor";
  params.processorOptions = { type: 'text', default: '', restart: true, description };
  return { params, ids };
}

/**
 * Adapts the processors that a script has registered in `declared`. Each instance runs the script
 * again, because its top level may use `sampleRate` or hold state.
 */
export function workletFilter(declared: GlobalScope, run: RunScript): Filter {
  const [first] = declared.processors.keys();
  const { params, ids } = declare(declared);
  return {
    name: first.replace(/[^\w-]/g, '_'),
    description: 'A Web Audio processor',
    params,
    init(context) {
      const name = String(context.params.processor ?? first);
      const processorOptions = optionsOf(context.params.processorOptions);
      const scope = new GlobalScope(context.format.sampleRate);
      return run(scope.globals, GlobalScope.epilogue).then(() => {
        const registration = scope.processors.get(name);
        if (!registration) throw new Error(`it did not register "${name}" when it ran again`);
        const bindings = registration.descriptors.map((descriptor) => {
          const id = ids.get(name)?.get(descriptor.name);
          if (id === undefined) throw new Error('its parameters changed when it ran again');
          return { id, descriptor };
        });
        return new WorkletNode({ scope, registration, bindings, processorOptions }, context);
      });
    },
  };
}
