const EXT = 'http://lv2plug.in/ns/ext/';

/** The namespaces of LV2 and its extensions. A term's URI is its namespace and then its name. */
export const NS = {
  atom: `${EXT}atom#`,
  bufSize: `${EXT}buf-size#`,
  doap: 'http://usefulinc.com/ns/doap#',
  groups: `${EXT}port-groups#`,
  log: `${EXT}log#`,
  lv2: 'http://lv2plug.in/ns/lv2core#',
  midi: `${EXT}midi#`,
  options: `${EXT}options#`,
  parameters: `${EXT}parameters#`,
  patch: `${EXT}patch#`,
  portProps: `${EXT}port-props#`,
  presets: `${EXT}presets#`,
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  resizePort: `${EXT}resize-port#`,
  state: `${EXT}state#`,
  units: 'http://lv2plug.in/ns/extensions/units#',
  urid: `${EXT}urid#`,
  worker: `${EXT}worker#`,
};

/** The last part of a URI, such as `Reverb` of `http://calf.sourceforge.net/plugins/Reverb`. */
export const lastPartOf = (uri: string): string => /([^/#:]*)[/#:]*$/.exec(uri)?.[1] ?? '';
