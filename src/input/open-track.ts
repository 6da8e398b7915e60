import type { Stats } from 'node:fs';
import type { Configured } from '../catalog/configured.js';
import { checkedMessage } from '../chain/midi/message.js';
import { checkedFormat } from '../dsp/block-buffer.js';
import type { DecoderInstance, Format, Score } from '../plugin/index.js';
import { hostFor } from '../plugin-runtime/plugin-host.js';
import type { OpenSource } from '../system/file-source.js';
import type { Reporter } from '../system/report.js';

/** A track that a decoder has accepted. Its errors give the cause; the caller adds the path. */
export interface OpenTrack {
  readonly format: Format;
  /** The name of the plugin that decodes it. */
  readonly decoder: string;
  readonly duration?: number;
  readonly codec?: string;
  readonly bits?: number;
  readonly isFloat?: boolean;
  /** Whether it is a live broadcast, which has no end and cannot seek. */
  readonly isLive?: boolean;
  /** The title that a broadcast announced for the time `seconds` after it was opened. */
  titleAt?(seconds: number): string | undefined;
  /** The title of the audio last read, for formats such as Ogg whose title changes mid-stream. */
  readonly currentTitle?: string;
  readonly score?: Score;
  /** Describes a local file as it was when opened. */
  readonly stats?: Stats;
  /** Decodes into the channels of `into`, and resolves to the frames written, or 0 at the end. */
  read(into: Float32Array[]): Promise<number>;
  /** Releases the decoder and its source. The promise never rejects. */
  close(): Promise<void>;
}

/** Replaces NaN and infinity with 0. The built-in decoders do this themselves. */
function silenceNonFinite(channels: Float32Array[], frames: number): void {
  for (const channel of channels) {
    for (let i = 0; i < frames; i++) if (!Number.isFinite(channel[i])) channel[i] = 0;
  }
}

function checkedScore({ events, tempos }: Score): Score {
  const isInOrder = (list: readonly { seconds: number }[]): boolean =>
    list.every(
      ({ seconds }, i) => Number.isFinite(seconds) && seconds >= (list[i - 1]?.seconds ?? 0),
    );
  if (!isInOrder(events) || !isInOrder(tempos)) throw new Error('its score is not in time order');
  const isValid = ({ bpm, beats }: Score['tempos'][number]): boolean =>
    bpm > 0 && bpm < 1e5 && Number.isFinite(beats);
  if (!tempos.every(isValid)) throw new Error('its score has an invalid tempo');
  const checked = events.map(({ seconds, data }) => ({ seconds, data: checkedMessage(data) }));
  return { events: checked, tempos };
}

/** Starts one decoder on `source`. On success, closing the track closes the source. */
export async function startDecoder(
  { loaded, values }: Configured<'decoder'>,
  source: OpenSource,
  startSeconds: number,
  reporter: Reporter,
  previousPath?: string,
): Promise<OpenTrack> {
  const { plugin } = loaded;
  let asyncFailure: { error: unknown } | undefined;
  const { host, scope } = hostFor(loaded, plugin.name, reporter, (error) => {
    asyncFailure ??= { error };
  });
  const explained = (error: unknown): Error => new Error(scope.explain(error), { cause: error });
  let instance: DecoderInstance | undefined;
  const uninit = async (): Promise<void> => {
    await scope.prepare(() => instance?.uninit?.()).catch(() => {});
    scope.close();
  };
  let format: Format;
  let score: Score | undefined;
  try {
    instance = await scope.prepare(() =>
      plugin.init({ source, startSeconds, previousPath, params: values, host }),
    );
    if (typeof instance?.read !== 'function' || !instance.format) {
      throw new Error(
        `${plugin.name}'s init must return an object with a format and a read method`,
      );
    }
    format = checkedFormat(instance.format);
    score =
      instance.score && loaded.files.length > 0 ? checkedScore(instance.score) : instance.score;
  } catch (error) {
    await uninit();
    throw explained(error);
  }
  const running = instance;
  let closing: Promise<void> | undefined;
  return {
    format,
    decoder: plugin.name,
    get duration(): number | undefined {
      return Number.isFinite(running.duration) ? running.duration : undefined;
    },
    get currentTitle(): string | undefined {
      return typeof running.title === 'string' ? running.title : undefined;
    },
    codec: running.codec,
    bits: running.bits,
    isFloat: running.isFloat,
    score,
    stats: source.stats,
    async read(into) {
      if (asyncFailure) throw explained(asyncFailure.error);
      const frames = await scope
        .prepare(() => running.read([...into]))
        .catch((error) => {
          throw explained(error);
        });
      if (!Number.isInteger(frames) || frames < 0 || frames > into[0].length) {
        throw new Error(`${plugin.name}'s read returned ${frames} instead of the frames it wrote`);
      }
      if (loaded.files.length > 0) silenceNonFinite(into, frames);
      return frames;
    },
    close() {
      closing ??= uninit().then(() => source.close().catch(() => {}));
      return closing;
    },
  };
}
