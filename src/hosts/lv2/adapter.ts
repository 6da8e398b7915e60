import type { Filter, Instrument, InstrumentContext, Params } from '../../plugin/index.js';
import { LIVE_LIMITS, type TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import { directScope } from '../../plugin-runtime/scope.js';
import type { NativePlugin } from '../native/format.js';
import type { Connection } from './connection.js';
import { controlsOf, toParamValue, uniqueNames } from './controls.js';
import type { Descriptor } from './descriptor.js';
import { Effect } from './effect.js';
import { instrumentOn } from './instrument.js';

/** The parameter by which a program selects the part of its preset that is not port values. */
const PRESET_STATE = 'preset_state';
const NO_PRESET = 'none';

/** Writes a plugin's name so that a shell needs no quotes for it, as in `Calf-Reverb`. */
export const plainName = (name: string): string =>
  name.replace(/[^\p{L}\p{N}]+/gu, '-').replace(/^-|-$/g, '');

/** Wraps a description as a plugin, without running any of the plugin's code. */
export function adapt(descriptor: Descriptor, limits: TimeLimits): NativePlugin & { uri: string } {
  const { uri, name, library, isInstrument } = descriptor;
  const controls = controlsOf(descriptor, PRESET_STATE);
  const unique = uniqueNames(' ', NO_PRESET);
  const presets = descriptor.presets.map((preset) => ({ ...preset, label: unique(preset.label) }));
  const stateful = presets.filter(({ hasState }) => hasState);
  const params: Params = {
    ...Object.fromEntries(controls.map(({ id, param }) => [id, param])),
    ...(stateful.length > 0 && {
      [PRESET_STATE]: {
        description: 'The preset whose files and other state are loaded; a program sets this',
        choices: [NO_PRESET, ...stateful.map(({ label }) => label)],
        default: NO_PRESET,
        restart: true,
        visible: () => false,
      },
    }),
  };
  const programs = presets.map(({ label, values, hasState }) => {
    const set = controls
      .filter(({ isPort, value }) => isPort && Object.hasOwn(values, value.symbol))
      .map((control) => [control.id, toParamValue(control, values[control.value.symbol])]);
    return [label, Object.fromEntries(hasState ? [...set, [PRESET_STATE, label]] : set)];
  });
  const open = async (context: InstrumentContext): Promise<Connection> => {
    const preset = stateful.find(({ label }) => label === context.params[PRESET_STATE]);
    const { Connection } = await import('./connection.js');
    return Connection.open({ descriptor, controls, limits }, context, preset?.uri);
  };
  const isLive = limits.blockMs <= LIVE_LIMITS.blockMs;
  const common = {
    name: plainName(name).replace(/[^\w-]/g, '_') || 'lv2',
    description: `${name} (${uri})`,
    params,
    programs: programs.length > 0 ? Object.fromEntries(programs) : undefined,
  };
  const plugin: Filter | Instrument = isInstrument
    ? ({
        ...common,
        kind: 'instrument',
        init: async (context) => instrumentOn(await open(context)),
      } satisfies Instrument)
    : ({ ...common, init: (context) => Effect.start(open, context, isLive) } satisfies Filter);
  // The sandbox enforces the time limits, so no watchdog is needed.
  return {
    plugin,
    library,
    uri,
    label: plugin.name,
    files: [],
    ignoresClock: true,
    scope: () => directScope,
    setRetired() {},
  };
}
