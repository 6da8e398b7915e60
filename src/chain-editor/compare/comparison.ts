import { gainToDb } from '../../dsp/decibels.js';
import type { Sink } from '../../plugin/index.js';
import { UsageError } from '../../system/errors.js';
import type { EditableEntry, EntryServices } from '../editable-entry.js';
import type { EntryList } from '../entry-list.js';
import { refuseCycles, wireLinks } from '../links.js';
import { entriesFromOptions } from '../make-entries.js';
import { readPreset } from '../preset.js';
import type { ComparableChain, StreamFormats } from './comparable-chain.js';
import { ParallelSide, type Side } from './side.js';
import { SideMixer } from './side-mixer.js';

/**
 * What to compare: the chain with the dry sound, the chain with itself less the filter `id`, the
 * chain with one preset, or two presets.
 */
export interface CompareRequest {
  id?: string;
  presets?: readonly string[];
  folder?: string;
  /** Whether to play the second of the two sounds. By default it switches. */
  on?: boolean;
}

/** A comparison under way, as plain data. */
export interface CompareStatus {
  /** The names of the two sounds, such as `chain` and `dry`. */
  sides: string[];
  /** True while the second one plays. */
  on: boolean;
  /** The gain of each sound at this moment, in dB. The quieter one has 0. */
  gainsDb: number[];
}

interface ComparisonParts {
  chain: ComparableChain;
  entries: EntryList;
  services: EntryServices;
  outputBuffer: Sink;
  onChange(): void;
}

interface Compared {
  key: string;
  names: string[];
  mixer: SideMixer;
}

/** Sets up the two sounds of a comparison, and switches between them. It never edits the chain. */
export class Comparison {
  private readonly parts: ComparisonParts;
  private latest: Compared | undefined;

  constructor(parts: ComparisonParts) {
    this.parts = { ...parts, services: { ...parts.services, onFile() {} } };
  }

  get status(): CompareStatus | undefined {
    if (!this.current) return undefined;
    const { match, wanted } = this.current.mixer;
    const gainsDb = match.sides.map((side) => Number(gainToDb(match.gainOf(side)).toFixed(1)));
    return { sides: this.current.names, on: wanted === match.sides[1], gainsDb };
  }

  /** Whether `request` only switches the present comparison. An empty one switches any. */
  isUnderWay(request: CompareRequest): boolean {
    const isEmpty = [request.id, request.presets, request.on].every((part) => part === undefined);
    return this.current !== undefined && (isEmpty || this.current.key === keyOf(request));
  }

  async play(request: CompareRequest): Promise<void> {
    const isNew = !this.isUnderWay(request);
    const { mixer } = isNew ? await this.begin(request) : (this.current as Compared);
    const [first, second] = mixer.match.sides;
    const staysOnFirst = isNew ? first !== mixer.own : mixer.wanted === second;
    mixer.wanted = (request.on ?? !staysOnFirst) ? second : first;
  }

  /** Fades back to the chain at its own level. */
  end(): void {
    const mixer = this.current?.mixer;
    mixer?.compare([mixer.own], []);
    this.latest = undefined;
  }

  /** The chain drops its mixer when the player stops. */
  private get current(): Compared | undefined {
    return this.latest?.mixer === this.parts.chain.mixer ? this.latest : undefined;
  }

  private async begin(request: CompareRequest): Promise<Compared> {
    const { chain, outputBuffer } = this.parts;
    const { id, presets, folder } = request;
    const names = presets ? [...presets] : [id === undefined ? 'dry' : `without ${id}`];
    const added: ParallelSide[] = [];
    let formats: StreamFormats | undefined;
    try {
      for (const name of names) {
        const side = new ParallelSide(chain.maxFrames);
        added.push(side);
        const entries = presets ? await this.presetEntries(name, folder, side) : this.copies(id);
        await this.fill(side, name, entries);
      }
      // A stream in another format may begin while the filters start.
      while (formats !== chain.formats) {
        formats = chain.formats;
        for (const side of added) if (formats) await side.open(formats);
      }
      added.forEach((side, index) => {
        const failed = side.chain.stages.find(({ fault }) => fault !== undefined);
        if (failed) throw new Error(`${names[index]}: ${failed.setup.id}: ${failed.fault}`);
      });
    } catch (error) {
      for (const side of added) side.close();
      throw error;
    }
    const mixer = chain.mixer ?? new SideMixer(outputBuffer, chain.sequencer, chain.maxFrames);
    const sides: Side[] = added.length === 1 ? [mixer.own, ...added] : added;
    chain.mixer = mixer;
    mixer.compare(sides, added);
    this.latest = { key: keyOf(request), names: ['chain', ...names].slice(-2), mixer };
    return this.latest;
  }

  private async fill(side: ParallelSide, name: string, entries: EditableEntry[]): Promise<void> {
    for (const [index, { stage }] of entries.entries()) await side.chain.insert(stage, index);
    wireLinks(side.chain, entries);
    side.chain.onFailure = ({ stage, cause, error }) => {
      if (!this.current?.mixer.match.sides.includes(side)) return;
      const message = `${cause}; the comparison with "${name}" has ended`;
      this.end();
      this.parts.services.reporter.fault({
        kind: 'filter',
        subject: stage.setup.id,
        message,
        error,
      });
      this.parts.onChange();
    };
  }

  /** Copies all that plays but the filter `id`. Without one, it copies only the instruments. */
  private copies(id?: string): EditableEntry[] {
    const { chain, entries } = this.parts;
    if (!chain.isEnabled) throw new UsageError('the chain is off; "chain enable on" turns it on');
    if (id === undefined) return this.copiesOf(({ version }) => Boolean(version.isInstrument));
    if (!isPlaying(entries.withId(id)))
      throw new UsageError(`${id} is bypassed, so the chain sounds the same without it`);
    return this.copiesOf((entry) => entry.id !== id);
  }

  private copiesOf(isWanted: (entry: EditableEntry) => boolean): EditableEntry[] {
    const { chain, entries, services } = this.parts;
    chain.saveStates();
    return entries.all
      .filter((entry) => isPlaying(entry) && isWanted(entry))
      .map((entry) => entry.copyWith(entry.save(false), services));
  }

  private async presetEntries(
    name: string,
    folder: string | undefined,
    side: ParallelSide,
  ): Promise<EditableEntry[]> {
    const preset = await readPreset(name, folder);
    const filters = preset.filters.filter(({ bypassed }) => !bypassed);
    const entries = await entriesFromOptions({}, this.parts.services, folder, {
      ...preset,
      filters,
    });
    side.onClose = () => {
      for (const entry of entries) entry.retire();
    };
    const broken = entries.find(({ version }) => version.loadError);
    if (broken) throw new UsageError(`${name}: ${broken.id}: ${broken.version.loadError}`);
    refuseCycles(entries);
    if (entries.some(({ version }) => version.isInstrument)) return entries;
    return [...this.copiesOf(({ version }) => Boolean(version.isInstrument)), ...entries];
  }
}

function keyOf({ id, presets }: CompareRequest): string {
  return JSON.stringify([id, presets]);
}

function isPlaying({ isBypassed, fault, version }: EditableEntry): boolean {
  return !isBypassed && fault === undefined && !version.loadError;
}
