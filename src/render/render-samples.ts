import { types } from 'node:util';
import { checkedFormat } from '../dsp/block-buffer.js';
import { FrameQueue } from '../dsp/frame-queue.js';
import type { OpenTrack } from '../input/open-track.js';
import { Device } from '../output/device.js';
import type { OutputChoice } from '../output/output-choice.js';
import type { Format, Output } from '../plugin/index.js';
import { directScope } from '../plugin-runtime/scope.js';
import { isRecord } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import { printable } from '../system/printable.js';
import type { Reporter } from '../system/report.js';
import type { Audio, RenderInput, RenderOptions } from './api.js';
import { renderTo } from './render.js';

const DEFAULT_RATE = 48_000;
/** 1 GiB of samples. A broadcast never ends, and must not use up the memory. */
const MAX_SAMPLES = 2 ** 28;

function checkedAudio(input: unknown, defaultRate = DEFAULT_RATE): Audio {
  const { samples, format } = isRecord(input) && 'samples' in input ? input : { samples: input };
  const channels: unknown = types.isFloat32Array(samples) ? [samples] : samples;
  if (!Array.isArray(channels) || !channels.every(types.isFloat32Array) || channels.length === 0) {
    throw new UsageError('render takes a path, paths, or a Float32Array for each channel');
  }
  if (channels.some(({ length }) => length !== channels[0].length)) {
    const lengths = channels.map(({ length }) => length).join(', ');
    throw new UsageError(`the channels must have one length, not ${lengths}`);
  }
  if (!channels.every((channel) => channel.every(Number.isFinite))) {
    throw new UsageError('the samples given to render hold NaN or infinity');
  }
  const sampleRate = (format as Partial<Format> | undefined)?.sampleRate ?? defaultRate;
  return { format: checkedFormat({ sampleRate, channels: channels.length }), samples: channels };
}

function trackOf({ format, samples }: Audio): OpenTrack {
  const { length } = samples[0];
  let at = 0;
  return {
    format,
    decoder: 'samples',
    duration: length / format.sampleRate,
    async read(into) {
      const frames = Math.min(into[0].length, length - at);
      for (const [c, channel] of samples.entries()) into[c].set(channel.subarray(at, at + frames));
      at += frames;
      return frames;
    },
    async close() {},
  };
}

/** An output that keeps what it is given, in the format of the first block. */
function memoryOutput(onDrain: (audio: Audio) => void): OutputChoice {
  const plugin: Output = {
    kind: 'output',
    name: 'render',
    init({ format }) {
      const kept = new FrameQueue(format.channels);
      return {
        keepsFormat: true,
        playSamples({ samples, frames }) {
          if ((kept.length + frames) * format.channels > MAX_SAMPLES) {
            throw new Error('the result is over 1 GiB; write it to a file with chainplay render');
          }
          kept.push(samples, frames);
          return frames;
        },
        drain: () => onDrain({ format, samples: kept.channels.map((c) => c.slice(0, kept.end)) }),
      };
    },
  };
  const loaded = { plugin, files: [], scope: () => directScope, setRetired() {} };
  return { name: plugin.name, open: (request) => Device.open({ loaded, values: {} }, request) };
}

/** Renders into memory. The first fault ends it, so that dry sound never passes for a result. */
export async function renderSamples(input: RenderInput, options: RenderOptions): Promise<Audio> {
  const list: unknown[] = Array.isArray(input) ? input : [input];
  const inputs = list.every((path) => typeof path === 'string')
    ? list
    : trackOf(checkedAudio(input, options.sampleRate));
  const failure = new AbortController();
  const reporter: Reporter = {
    fault: ({ subject, message, error }) => {
      const cause = message.replace(/; (bypassed|skipped|the rest is skipped)$/, '');
      failure.abort(new Error(`${subject}: ${cause}`, { cause: error }));
    },
    log: ({ level, source, text }) => {
      if (level !== 'trace') console.error(printable(`${source}: ${text}`));
    },
  };
  let result: Audio | undefined;
  const output = memoryOutput((audio) => {
    result = audio;
  });
  await renderTo(output, { ...options, inputs, reporter, signal: failure.signal });
  failure.signal.throwIfAborted();
  if (!result) throw new Error('there was nothing to render');
  return result;
}
