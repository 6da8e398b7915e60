import type { Pointer } from '../native/libc.js';
import {
  type Descriptor,
  type Located,
  type Port,
  PROPERTY_TYPES,
  type Preset,
  type Property,
  type Value,
} from './descriptor.js';
import { lilv } from './lilv.js';
import { lastPartOf, NS } from './uris.js';
import { type Node, pathOf, textOf, World } from './world.js';

const TYPE = `${NS.rdf}type`;
const LABEL = `${NS.rdfs}label`;
const PORT_TYPES: Record<string, Port['type']> = {
  [`${NS.lv2}AudioPort`]: 'audio',
  [`${NS.lv2}ControlPort`]: 'control',
  [`${NS.lv2}CVPort`]: 'spare',
  [`${NS.atom}AtomPort`]: 'atom',
};
/** The symbols of LV2's standard units, where they differ from the unit's name. */
const UNIT_SYMBOLS: Record<string, string> = {
  ...{ db: 'dB', hz: 'Hz', khz: 'kHz', mhz: 'MHz', pc: '%', degree: 'deg', cent: 'cents' },
  ...{ semitone12TET: 'semitones', frame: 'frames', bar: 'bars', beat: 'beats' },
  ...{ coef: '', midiNote: '' },
};

function unitOf(world: World, node: Node): string | undefined {
  const [unit] = world.objects(node, `${NS.units}unit`);
  if (!unit) return undefined;
  if (!textOf(unit).startsWith(NS.units)) return world.text(unit, `${NS.units}symbol`);
  const name = lastPartOf(textOf(unit));
  return (UNIT_SYMBOLS[name] ?? name) || undefined;
}

function readValue(world: World, node: Node): Value {
  const nameOf = (named: Node): string | undefined =>
    world.text(named, `${NS.lv2}name`) ?? world.text(named, LABEL);
  const symbol = world.text(node, `${NS.lv2}symbol`) ?? lastPartOf(textOf(node));
  const [group] = world.objects(node, `${NS.groups}group`);
  const points = world.objects(node, `${NS.lv2}scalePoint`).flatMap((point): [number, string][] => {
    const value = world.number(point, `${NS.rdf}value`);
    return value === undefined ? [] : [[value, world.text(point, LABEL) || String(value)]];
  });
  return {
    symbol,
    name: nameOf(node) ?? symbol,
    comment: world.text(node, `${NS.rdfs}comment`),
    group: group ? (nameOf(group) ?? lastPartOf(textOf(group))) : undefined,
    unit: unitOf(world, node),
    min: world.number(node, `${NS.lv2}minimum`),
    max: world.number(node, `${NS.lv2}maximum`),
    default: world.number(node, `${NS.lv2}default`),
    traits: world.texts(node, `${NS.lv2}portProperty`).map(lastPartOf),
    points: points.length > 0 ? points.sort(([a], [b]) => a - b) : undefined,
  };
}

function portOf(world: World, plugin: Node, node: Node): Port {
  const classes = world.texts(node, TYPE);
  const designation = world.text(node, `${NS.lv2}designation`);
  const port: Port = {
    ...readValue(world, node),
    type: classes.map((uri) => PORT_TYPES[uri]).find(Boolean) ?? 'unknown',
    isInput: classes.includes(`${NS.lv2}InputPort`),
    designation: designation && lastPartOf(designation),
  };
  if (port.type === 'atom') {
    const supported = world.texts(node, `${NS.atom}supports`);
    port.carriesMidi = supported.includes(`${NS.midi}MidiEvent`);
    port.carriesPatches = supported.includes(`${NS.patch}Message`);
    port.minimumBytes = world.number(node, `${NS.resizePort}minimumSize`);
  } else if (port.type === 'audio') {
    const main = world.text(plugin, `${NS.groups}${port.isInput ? 'mainInput' : 'mainOutput'}`);
    const group = world.text(node, `${NS.groups}group`);
    const isAuxiliary = port.traits.includes('isSideChain') || Boolean(main && group !== main);
    if (port.isInput) port.isSideChain = isAuxiliary;
    else if (isAuxiliary) port.type = 'spare';
  }
  return port;
}

function propertiesOf(world: World, plugin: Node): Property[] {
  const properties = world.objects(plugin, `${NS.patch}writable`).flatMap((node) => {
    const range = world.text(node, `${NS.rdfs}range`);
    const type = PROPERTY_TYPES.find((name) => range === NS.atom + name);
    return type ? [{ ...readValue(world, node), uri: textOf(node), type }] : [];
  });
  return properties.sort((a, b) => a.uri.localeCompare(b.uri, 'en', { numeric: true }));
}

function presetsOf(world: World, uri: string): Preset[] {
  const presets = world
    .applyingTo(uri)
    .filter((node) => world.texts(node, TYPE).includes(`${NS.presets}Preset`))
    .map((node): Preset => {
      world.load(node);
      const values = world.objects(node, `${NS.lv2}port`).flatMap((port) => {
        const value = world.number(port, `${NS.presets}value`);
        return value === undefined ? [] : [[world.text(port, `${NS.lv2}symbol`), value]];
      });
      return {
        uri: textOf(node),
        label: world.text(node, LABEL)?.trim() || lastPartOf(textOf(node)),
        values: Object.fromEntries(values),
        hasState: world.objects(node, `${NS.state}state`).length > 0,
      };
    });
  return presets.sort((a, b) => a.uri.localeCompare(b.uri, 'en', { numeric: true }));
}

function read(world: World, { uri, bundles }: Located): Descriptor {
  const plugin: Pointer = world.plugin(uri);
  const node = world.uri(uri);
  // lilv reads the plugin's own files when it is first asked about its ports.
  const count = lilv.plugin_get_num_ports(plugin);
  const library = lilv.plugin_get_library_uri(plugin);
  const name = world.text(node, `${NS.doap}name`);
  if (!library || !name || count === 0) throw new Error('its data files are missing or damaged');
  const ports = Array.from({ length: count }, (_, index) =>
    portOf(world, node, lilv.port_get_node(plugin, lilv.plugin_get_port_by_index(plugin, index))),
  );
  const outputs = ports.filter(({ type, isInput }) => type === 'audio' && !isInput);
  const isInstrument =
    outputs.length > 0 &&
    ports.some(({ isInput, carriesMidi }) => isInput && carriesMidi) &&
    (world.texts(node, TYPE).includes(`${NS.lv2}InstrumentPlugin`) ||
      !ports.some(({ type, isInput }) => type === 'audio' && isInput));
  // An instrument is heard in stereo.
  if (isInstrument) for (const port of outputs.slice(2)) port.type = 'spare';
  return {
    ...{ uri, bundles, name, library: pathOf(library), isInstrument, ports },
    properties: propertiesOf(world, node),
    presets: presetsOf(world, uri),
    hasDefaultState: world.objects(node, `${NS.state}state`).length > 0,
  };
}

/** Reads a plugin's data files. None of its code runs. */
export function describe(located: Located): Descriptor {
  // lilv slows down as a world grows, so each plugin gets one of its own.
  const world = new World(located.bundles);
  try {
    return read(world, located);
  } finally {
    world.free();
  }
}
