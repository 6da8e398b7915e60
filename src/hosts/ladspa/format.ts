import type { FilterContext } from '../../plugin/index.js';
import type { NativeFormat } from '../native/format.js';
import { SandboxSource } from '../native/sandbox-source.js';
import { declarationOf, portPlugin } from './adapter.js';
import type { PluginType } from './connection.js';
import { controlsOf } from './controls.js';
import type { Descriptor } from './descriptor.js';
import { Effect } from './effect.js';

const driver = new URL('./driver.js', import.meta.url);

const ladspa: NativeFormat<Descriptor> = {
  prefix: 'ladspa',
  variables: ['LADSPA_PATH'],
  driver,
  adapt(library, descriptor, limits) {
    const pluginType: PluginType = {
      library,
      descriptor,
      controls: controlsOf(descriptor),
      sandboxes: new SandboxSource(driver, library, limits),
    };
    return portPlugin(pluginType, {
      ...declarationOf(pluginType),
      init: (context: FilterContext) => Effect.start(pluginType, context),
    });
  },
};

export default ladspa;
