import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Pointer } from '../native/libc.js';
import type { Located } from './descriptor.js';
import { lilv } from './lilv.js';
import { NS } from './uris.js';

/** A `LilvNode`: a URI, a blank node or a literal. */
export type Node = Pointer;

export const textOf = (node: Node): string => lilv.node_as_string(node);
export const pathOf = (node: Node): string => fileURLToPath(textOf(node)).replace(/\/$/, '');

/** The statements in some bundles' data files. Nodes stay valid until the world is freed. */
export class World {
  readonly pointer: Pointer = lilv.world_new();
  private readonly bundles: readonly string[];
  private readonly uris = new Map<string, Node>();
  private readonly results: Pointer[] = [];

  /** If two of the `bundles` hold one plugin, lilv takes the newer version, or else the first. */
  constructor(bundles: readonly string[]) {
    this.bundles = bundles;
    for (const bundle of bundles) {
      lilv.world_load_bundle(this.pointer, this.uri(pathToFileURL(`${bundle}/`).href));
    }
  }

  uri(text: string): Node {
    const node = this.uris.get(text) ?? lilv.new_uri(this.pointer, text);
    this.uris.set(text, node);
    return node;
  }

  objects(subject: Node, predicate: string): Node[] {
    return this.find(subject, predicate, null);
  }

  texts(subject: Node, predicate: string): string[] {
    return this.objects(subject, predicate).map(textOf);
  }

  text(subject: Node, predicate: string): string | undefined {
    return this.texts(subject, predicate)[0];
  }

  number(subject: Node, predicate: string): number | undefined {
    const text = this.text(subject, predicate);
    const value = text === 'true' || text === 'false' ? Number(text === 'true') : Number(text);
    return Number.isFinite(value) ? value : undefined;
  }

  /** The resources, such as presets, that say that they apply to the plugin `uri`. */
  applyingTo(uri: string): Node[] {
    return this.find(null, `${NS.lv2}appliesTo`, this.uri(uri));
  }

  /** Reads the files that a resource names by `rdfs:seeAlso`. */
  load(resource: Node): void {
    lilv.world_load_resource(this.pointer, resource);
  }

  /** Returns the `LilvPlugin` of `uri`. */
  plugin(uri: string): Pointer {
    const plugin = lilv.plugins_get_by_uri(lilv.world_get_all_plugins(this.pointer), this.uri(uri));
    if (!plugin) throw new Error('it is no longer installed');
    return plugin;
  }

  /** Lists the plugins. This reads only the manifests, so it is quick. */
  locate(): Located[] {
    const all = lilv.world_get_all_plugins(this.pointer);
    const located: Located[] = [];
    for (let at = lilv.plugins_begin(all); !lilv.plugins_is_end(all, at); ) {
      const plugin = lilv.plugins_get(all, at);
      const uri = textOf(lilv.plugin_get_uri(plugin));
      const files = [this.uri(uri), ...this.applyingTo(uri)]
        .flatMap((resource) => this.objects(resource, `${NS.rdfs}seeAlso`))
        .filter((file) => textOf(file).startsWith('file:'))
        .map(pathOf);
      const adding = this.bundles.filter((one) => files.some((file) => file.startsWith(`${one}/`)));
      const own = pathOf(lilv.plugin_get_bundle_uri(plugin));
      located.push({ uri, bundles: [...new Set([own, ...adding])] });
      at = lilv.plugins_next(all, at);
    }
    return located;
  }

  free(): void {
    for (const nodes of this.results) lilv.nodes_free(nodes);
    for (const node of this.uris.values()) lilv.node_free(node);
    lilv.world_free(this.pointer);
  }

  private find(subject: Node | null, predicate: string, object: Node | null): Node[] {
    const nodes = lilv.world_find_nodes(this.pointer, subject, this.uri(predicate), object);
    if (!nodes) return [];
    this.results.push(nodes);
    const found: Node[] = [];
    for (let at = lilv.nodes_begin(nodes); !lilv.nodes_is_end(nodes, at); ) {
      found.push(lilv.nodes_get(nodes, at));
      at = lilv.nodes_next(nodes, at);
    }
    return found;
  }
}
