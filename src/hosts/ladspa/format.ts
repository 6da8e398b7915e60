import type { FilterContext, FilterInstance } from '../../plugin/index.js';
import type { NativeFormat } from '../native/format.js';
import { SandboxSource } from '../native/sandbox-source.js';
import { declarationOf, portPlugin } from './adapter.js';
import { type Blueprint, Connection } from './connection.js';
import { controlsOf } from './controls.js';
import type { Descriptor } from './descriptor.js';
import { effectOf } from './effect.js';

const driver = new URL('./driver.js', import.meta.url);

async function init(blueprint: Blueprint, context: FilterContext): Promise<FilterInstance> {
  const connection = await Connection.open(blueprint, context);
  const controls = new Map(blueprint.controls.map((control) => [control.id, control]));
  return {
    ...effectOf(connection, context, (input, output, frames) =>
      connection.run(input, output, 0, frames),
    ),
    paramChanged(id) {
      const control = controls.get(id);
      if (control) connection.setControl(control, context.params[id]);
    },
    reset: () => connection.sandbox.callPatiently('reset'),
  };
}

const ladspa: NativeFormat<Descriptor> = {
  prefix: 'ladspa',
  variables: ['LADSPA_PATH'],
  driver,
  adapt(library, descriptor, limits) {
    const blueprint: Blueprint = {
      library,
      descriptor,
      controls: controlsOf(descriptor),
      sandboxes: new SandboxSource(driver, library, limits),
    };
    return portPlugin(blueprint, {
      ...declarationOf(blueprint),
      init: (context: FilterContext) => init(blueprint, context),
    });
  },
};

export default ladspa;
