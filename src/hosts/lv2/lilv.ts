import { causeOf } from '../../system/errors.js';
import { type Library, openLibrary } from '../native/open-library.js';

const FILES =
  process.platform === 'darwin'
    ? ['/opt/homebrew/lib', '/usr/local/lib'].map((folder) => `${folder}/liblilv-0.0.dylib`)
    : ['liblilv-0.so.0'];

/** The result and parameters of each function, without its `lilv_`. `p` stands for a pointer. */
const SIGNATURES = {
  free: 'void p',
  world_new: 'p',
  world_free: 'void p',
  world_load_bundle: 'void p p',
  world_load_resource: 'int p p',
  world_find_nodes: 'p p p p p',
  world_get_all_plugins: 'p p',
  new_uri: 'p p str',
  node_duplicate: 'p p',
  node_free: 'void p',
  node_as_string: 'str p',
  nodes_begin: 'p p',
  nodes_next: 'p p p',
  nodes_is_end: 'bool p p',
  nodes_get: 'p p p',
  nodes_free: 'void p',
  plugins_begin: 'p p',
  plugins_next: 'p p p',
  plugins_is_end: 'bool p p',
  plugins_get: 'p p p',
  plugins_get_by_uri: 'p p p',
  plugin_get_uri: 'p p',
  plugin_get_bundle_uri: 'p p',
  plugin_get_library_uri: 'p p',
  plugin_get_num_ports: 'uint32 p',
  plugin_get_port_by_index: 'p p uint32',
  plugin_instantiate: 'p p double p',
  port_get_node: 'p p p',
  instance_free: 'void p',
  state_new_from_world: 'p p p p',
  state_new_from_string: 'p p p str',
  state_new_from_instance: 'p p p p str str str str p p uint32 p',
  state_to_string: 'p p p p p str str',
  state_get_num_properties: 'uint p',
  state_restore: 'void p p p p uint32 p',
  state_free: 'void p',
};

type Lilv = Record<keyof typeof SIGNATURES, ReturnType<Library['func']>>;

function openLilv(): Library {
  let reason = '';
  for (const file of FILES) {
    try {
      return openLibrary(file);
    } catch (error) {
      reason = causeOf(error);
    }
  }
  throw new Error(`LV2 plugins need the library lilv (liblilv-0-0 in Debian): ${reason}`);
}

function bind(): Lilv {
  const library = openLilv();
  const entries = Object.entries(SIGNATURES).map(([name, signature]) => {
    const [result, ...params] = signature
      .split(' ')
      .map((type) => (type === 'p' ? 'void *' : type));
    return [name, library.func(`lilv_${name}`, result, params)];
  });
  return Object.fromEntries(entries);
}

/** The functions of lilv, which finds and loads LV2 plugins. Only the sandbox imports this. */
export const lilv = bind();
