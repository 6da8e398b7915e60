import type { ScoreHost } from '../../chain/event-scheduler.js';
import { FrameQueue } from '../../dsp/frame-queue.js';
import type {
  Block,
  Filter,
  FilterContext,
  FilterInstance,
  Instrument,
  InstrumentInstance,
  MidiEvent,
} from '../../plugin/index.js';
import { VoiceHost } from '../../voices/voice-host.js';

/** An instrument without `isRinging` counts as finished after this long below -90 dB. */
const QUIET_SECONDS = 0.25;
const QUIET_LEVEL = 10 ** (-90 / 20);
/**
 * Optional methods. The chain checks for their presence, so only those that exist are forwarded.
 */
const OPTIONAL_METHODS = [
  'tick',
  'heard',
  'paramChanged',
  'meters',
  'configure',
  'saveState',
  'restoreState',
] as const;

/** Adds `sound` to the block's first two channels, or its only one. Returns the peak of `sound`. */
function mixInto(block: Block, sound: Block): number {
  const [left, right] = sound.samples;
  const [first, second] = block.samples;
  let peak = 0;
  for (let i = 0; i < block.frames; i++) {
    // Even adding zero would change the audio: it turns -0 into 0.
    if (left[i] === 0 && right[i] === 0) continue;
    peak = Math.max(peak, Math.abs(left[i]), Math.abs(right[i]));
    if (second) {
      first[i] += left[i];
      second[i] += right[i];
    } else {
      first[i] += (left[i] + right[i]) / 2;
    }
  }
  return peak;
}

function stage(instance: InstrumentInstance, context: FilterContext): FilterInstance {
  const { format, maxFrames, next } = context;
  const { sampleRate } = format;
  const host = context.host as Partial<ScoreHost>;
  const voices = 'trigger' in instance ? new VoiceHost(instance, sampleRate) : undefined;
  const source = voices ?? (instance as Exclude<InstrumentInstance, { trigger: unknown }>);
  const stereo = { sampleRate, channels: 2 };
  const buffers = [new Float32Array(maxFrames), new Float32Array(maxFrames)];
  const { latency } = instance;
  // The chain compensates the whole mix for this latency, so the input must be delayed too.
  const delay = latency ? new FrameQueue(format.channels) : undefined;
  let samples = buffers;
  let hasNewMidi = false;
  let quietFrames = Number.POSITIVE_INFINITY;
  return {
    latency,
    rampStepFrames: instance.rampStepFrames,
    get tail(): number | undefined {
      return instance.tail;
    },
    get isRinging(): boolean {
      return hasNewMidi || (source.isRinging ?? quietFrames < QUIET_SECONDS * sampleRate);
    },
    midi(event: MidiEvent): boolean | undefined {
      hasNewMidi = true;
      voices?.midi(event);
      return instance.midi?.(event);
    },
    playSamples(block: Block): number {
      const { frames, marker } = block;
      if (delay?.length === 0) delay.pushSilence(Math.round(latency ?? 0));
      delay?.push(block.samples, frames);
      delay?.shift(block.samples, frames);
      if (hasNewMidi || source.isRinging !== false) {
        hasNewMidi = false;
        if (samples[0].length !== frames) samples = buffers.map((side) => side.subarray(0, frames));
        for (const side of samples) side.fill(0);
        const sound = { format: stereo, samples, frames, marker };
        source.render(sound);
        host.applyScoreLevel?.(samples, -(latency ?? 0));
        quietFrames = mixInto(block, sound) > QUIET_LEVEL ? 0 : quietFrames + frames;
      }
      return next.playSamples(block);
    },
    reset(): void {
      delay?.clear();
      hasNewMidi = false;
      quietFrames = Number.POSITIVE_INFINITY;
      voices?.reset();
      instance.reset?.();
    },
    uninit(): void {
      try {
        voices?.reset();
      } finally {
        instance.uninit?.();
      }
    },
  };
}

/** Wraps an instrument as a filter that mixes the instrument's sound into its input. */
export function instrumentAsFilter(instrument: Instrument): Filter {
  return {
    ...instrument,
    kind: 'filter',
    async init(context): Promise<FilterInstance> {
      const { format, maxFrames, params, host } = context;
      const stereo = { sampleRate: format.sampleRate, channels: 2 };
      const instance = await instrument.init({ format: stereo, maxFrames, params, host });
      const methods: Partial<Record<'render' | 'trigger', unknown>> = instance ?? {};
      if ((typeof methods.render === 'function') === (typeof methods.trigger === 'function')) {
        instance?.uninit?.();
        throw new Error('init must return an object with either a render or a trigger method');
      }
      const filter = stage(instance, context);
      for (const name of OPTIONAL_METHODS) {
        if (instance[name]) Object.assign(filter, { [name]: instance[name].bind(instance) });
      }
      return filter;
    },
  };
}
