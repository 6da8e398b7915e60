import type { Catalog } from '../catalog/catalog.js';
import { type Configured, loadConfigured } from '../catalog/configured.js';
import type { Timeouts } from '../net/stall-timeout.js';
import { hostFor } from '../plugin-runtime/plugin-host.js';
import { parseSpec } from '../plugin-runtime/spec.js';
import { causeOf } from '../system/errors.js';
import { type OpenSource, openFileSource } from '../system/file-source.js';
import type { Reporter } from '../system/report.js';
import { type Entry, isUrl } from '../tags/entry.js';
import { withoutBitstreamNoise } from './bitstream-track.js';
import { openLocal } from './open-local.js';
import { type OpenTrack, startDecoder } from './open-track.js';

/** A shorter track is decoded in less time than a worker thread takes to start. */
const MIN_THREADED_SECONDS = 60;

type Candidate = Configured<'decoder'>;

/** Loads the decoder plugins, and chooses one for each track. */
export class Decoders {
  /** Overrides the default network timeouts. */
  timeouts?: Partial<Timeouts>;
  /** Whether a long FLAC file is decoded in a worker thread. Only a render gains enough from it. */
  usesThreads = false;
  private readonly named: Candidate[];
  private readonly found: Candidate[] = [];
  private readonly foundNames = new Set<string>();
  private readonly catalog: Catalog;
  private readonly reporter: Reporter;

  /** The decoders that `specs` name are tried before any other that accepts a track. */
  static async load(
    catalog: Catalog,
    specs: readonly string[],
    reporter: Reporter,
  ): Promise<Decoders> {
    const named = specs.map((spec) => loadConfigured(catalog, parseSpec(spec), 'decoder'));
    const decoders = new Decoders(catalog, await Promise.all(named), reporter);
    await decoders.findNew();
    return decoders;
  }

  private constructor(catalog: Catalog, named: Candidate[], reporter: Reporter) {
    this.catalog = catalog;
    this.named = named;
    this.reporter = reporter;
  }

  /** Opens an entry's file `startSeconds` from the file's start, as its cue sheet describes it. */
  async openEntry(
    entry: Entry,
    startSeconds: number,
    signal?: AbortSignal,
    previousPath?: string,
  ): Promise<OpenTrack> {
    const { path, rawFormat, hasEmphasis } = entry;
    let track: OpenTrack;
    if (rawFormat && !isUrl(path)) {
      const { asWav } = await import('./raw-image.js');
      const source = await asWav(await openFileSource(path), rawFormat);
      track = await this.openSource(source, startSeconds, signal);
    } else track = await this.open(path, startSeconds, signal, previousPath);
    return hasEmphasis ? (await import('./de-emphasis.js')).withDeEmphasis(track) : track;
  }

  async open(
    path: string,
    startSeconds: number,
    signal?: AbortSignal,
    previousPath?: string,
  ): Promise<OpenTrack> {
    if (!isUrl(path)) {
      const source = await openLocal(path, startSeconds, signal);
      return this.openSource(source, startSeconds, signal, previousPath);
    }
    const { openUrl } = await import('./open-url.js');
    const { reporter, timeouts } = this;
    const decode = this.openSource.bind(this);
    return openUrl(path, startSeconds, { decode, reporter, timeouts, signal });
  }

  /** Takes ownership of `source`. If every decoder fails, throws the best match's error. */
  private async openSource(
    source: OpenSource,
    startSeconds: number,
    signal?: AbortSignal,
    previousPath?: string,
  ): Promise<OpenTrack> {
    // A decoder's init cannot be cancelled, but it fails once its source is closed.
    const close = (): Promise<void> => source.close().catch(() => {});
    signal?.addEventListener('abort', close);
    try {
      const track = await this.startBest(source, startSeconds, signal, previousPath);
      return await withoutBitstreamNoise(track, source, (bytes) =>
        this.startBest(bytes, 0, signal),
      );
    } catch (error) {
      await close();
      throw error;
    } finally {
      signal?.removeEventListener('abort', close);
    }
  }

  private async startBest(
    source: OpenSource,
    startSeconds: number,
    signal?: AbortSignal,
    previousPath?: string,
  ): Promise<OpenTrack> {
    let firstError: unknown;
    for await (const candidate of this.candidates(source)) {
      if (signal?.aborted) break;
      try {
        const track = await startDecoder(
          candidate,
          source,
          startSeconds,
          this.reporter,
          previousPath,
        );
        const isOwnFlac = track.decoder === 'flac' && candidate.loaded.files.length === 0;
        const isLong = (track.duration ?? 0) - startSeconds >= MIN_THREADED_SECONDS;
        if (!(this.usesThreads && isOwnFlac && isLong && source.path)) return track;
        return (await import('./threaded-track.js')).inThread(track, source.path, startSeconds);
      } catch (error) {
        firstError ??= error;
      }
    }
    throw firstError ?? new Error('no decoder knows its format');
  }

  /** Yields decoders, best match first. Last come any added to a plugin folder since the start. */
  private async *candidates(source: OpenSource): AsyncIterable<Candidate> {
    yield* this.ranked(this.named, source);
    yield* this.ranked(this.found, source);
    yield* this.ranked(await this.findNew(), source);
  }

  private async findNew(): Promise<Candidate[]> {
    const { catalog, reporter, foundNames } = this;
    const names = (await catalog.list()).listings.flatMap(({ name, kind }) =>
      kind === 'decoder' && !foundNames.has(name) ? [name] : [],
    );
    const load = (name: string): Promise<Candidate | []> => {
      foundNames.add(name);
      return loadConfigured(catalog, { name }, 'decoder').catch((error) => {
        reporter.log({
          level: 'trace',
          source: name,
          text: `this decoder cannot be loaded: ${causeOf(error)}`,
        });
        return [];
      });
    };
    const added = (await Promise.all(names.map(load))).flat();
    this.found.push(...added);
    return added;
  }

  private ranked(candidates: Candidate[], source: OpenSource): Candidate[] {
    return candidates
      .map((candidate) => ({ candidate, confidence: this.probe(candidate, source) }))
      .filter(({ confidence }) => confidence > 0)
      .sort((a, b) => b.confidence - a.confidence)
      .map(({ candidate }) => candidate);
  }

  private probe({ loaded }: Candidate, source: OpenSource): number {
    const { host, scope } = hostFor(loaded, loaded.plugin.name, this.reporter, () => {});
    try {
      return Number(scope.run(() => loaded.plugin.probe(source)));
    } catch (error) {
      host.log.warn(`probe failed: ${scope.explain(error)}`);
      return 0;
    } finally {
      scope.close();
    }
  }
}
