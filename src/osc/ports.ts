import type { ChainEntry } from '../chain-editor/chain-entry.js';
import { filterStatus } from '../chain-editor/status.js';
import type { DssiPlugin } from '../hosts/dssi/format.js';
import { idsOf } from '../hosts/ladspa/controls.js';
import { type Descriptor, portsOf } from '../hosts/ladspa/descriptor.js';
import { clamp, shortestFloat32 } from '../hosts/ladspa/ranges.js';
import type { NativeFormat } from '../hosts/native/format.js';
import { scan } from '../hosts/native/scan.js';
import type { Param, ParamValue } from '../plugin/index.js';
import { typeOf } from '../plugin-runtime/param-values.js';
import type { Message } from '../plugin-ui/protocol.js';
import { keyOf, type Snapshot } from './peer.js';

const PROGRAMS_A_BANK = 128;

interface Program {
  bank: number;
  program: number;
  name: string;
}

/** Returns the LADSPA or DSSI details of a filter. For other formats every field is undefined. */
export const nativeOf = (entry: ChainEntry): Partial<DssiPlugin> => entry.version.loaded;

/** Maps the ids of a native plugin's meters to ports, from the scan made when it loaded. */
async function outputPortsOf(entry: ChainEntry): Promise<Map<string, number>> {
  const { library, label, programs } = nativeOf(entry);
  if (!library) return new Map();
  const { default: format } = await (programs
    ? import('../hosts/dssi/format.js')
    : import('../hosts/ladspa/format.js'));
  const [{ plugins }] = await scan(format as NativeFormat, [library]);
  const descriptor = plugins.find((plugin) => plugin.label === label) as Descriptor;
  const numbers = portsOf(descriptor, 'control out');
  // When each channel has its own instance, the first instance's meters are reported.
  const names = (id: string, i: number): [string, number][] =>
    [id, `${id}_1`].map((name) => [name, numbers[i]]);
  return new Map(idsOf(descriptor.ports, numbers).flatMap(names));
}

/** Converts a control's value to one that `param` accepts, and says whether it was out of range. */
export function paramValueOf(
  param: Param,
  number: number,
): { value: ParamValue; wasClamped: boolean } {
  if ('choices' in param) {
    const index = clamp(Math.round(number), { min: 0, max: param.choices.length - 1 });
    return { value: param.choices[index], wasClamped: index !== Math.round(number) };
  }
  if (!('min' in param)) return { value: number > 0, wasClamped: false };
  const { min, max, step } = param;
  const within = clamp(shortestFloat32(number), param);
  const wasClamped = Math.fround(within) !== Math.fround(number);
  if (!step) return { value: within, wasClamped };
  const steps = Math.min(Math.round((within - min) / step), Math.floor((max - min) / step + 1e-9));
  return { value: clamp(Number((min + steps * step).toPrecision(12)), param), wasClamped };
}

/** Presents a filter to its UIs by port and program numbers, which a reload may change. */
export class Ports {
  private readonly entry: ChainEntry;
  private sampleRate = 44_100;
  private outputs = new Map<string, number>();
  /** The user and MIDI both choose programs, and the later choice counts. */
  private last: { chosen?: string; active?: string; program?: Program } = {};

  constructor(entry: ChainEntry) {
    this.entry = entry;
    void outputPortsOf(entry).then(
      (outputs) => {
        this.outputs = outputs;
      },
      () => {},
    );
  }

  /** Maps ports to parameter ids. File and text parameters have no port. */
  get inputs(): Map<number, string> {
    const { params = {} } = this.entry.version.filter;
    const { ports } = nativeOf(this.entry);
    return new Map(
      Object.entries(params).flatMap(([id, param], index) => {
        const port = ports ? ports[id] : index;
        const isText = ['file', 'text'].includes(typeOf(param));
        return port === undefined || isText ? [] : [[port, id] as const];
      }),
    );
  }

  get programs(): readonly Program[] {
    return (
      nativeOf(this.entry).programs?.all ??
      Object.keys(this.entry.version.filter.programs ?? {}).map((name, index) => ({
        bank: Math.floor(index / PROGRAMS_A_BANK),
        program: index % PROGRAMS_A_BANK,
        name,
      }))
    );
  }

  /** Returns everything that a UI should show at this moment. */
  snapshot(): Snapshot {
    const { entry } = this;
    const { params = {} } = entry.version.filter;
    const { values } = entry.setup;
    const { configure, links, meters = [], program: matching } = filterStatus(entry);
    const { ports, programs: list } = nativeOf(entry);
    const snapshot: Snapshot = new Map();
    const add = (message: Message, revision: unknown): unknown =>
      snapshot.set(keyOf(message), { message, revision });

    this.sampleRate = entry.slot?.format.sampleRate ?? this.sampleRate;
    add(['sample-rate', this.sampleRate], this.sampleRate);
    for (const [key, value] of Object.entries(configure)) add(['configure', key, value], value);
    const program = list
      ? this.latestChoice(list)
      : this.programs.find(({ name }) => name === matching);
    if (program)
      add(['program', program.bank, program.program], `${program.bank}:${program.program}`);
    for (const [port, id] of this.inputs) {
      const [param, value] = [params[id], links[id]?.value ?? values[id]];
      // Skip a DSSI control that the user has not set: only the UI knows the program's value for
      // it.
      const isUnset = value === param.default && (typeof value === 'number' || !entry.slot);
      if (list && program && isUnset) continue;
      const number = 'choices' in param ? param.choices.indexOf(String(value)) : Number(value);
      // A DSSI UI resets all its controls at a program change, so the user's values are sent again.
      add(['control', port, number], `${this.last.chosen} ${number}`);
    }
    for (const [index, { id, value }] of meters.entries()) {
      const port = ports ? this.outputs.get(id) : Object.keys(params).length + index;
      if (port !== undefined && Number.isFinite(value)) add(['control', port, value], value);
    }
    return snapshot;
  }

  private latestChoice({ all, active }: DssiPlugin['programs']): Program | undefined {
    const { last } = this;
    const text = String(this.entry.setup.values.program ?? '');
    const isMeant = ({ bank, program, name }: Program): boolean =>
      [name, `${bank}:${program}`, `${program}`].includes(text);
    const chosen = text ? all.find(isMeant) : all[0];
    const sounding = active && `${active.bank}:${active.program}`;
    if (text !== last.chosen)
      last.program = last.chosen === undefined ? (active ?? chosen) : chosen;
    else if (sounding !== last.active) last.program = active;
    this.last = { chosen: text, active: sounding, program: last.program };
    return last.program;
  }
}
