import { PERIODS_PER_BUFFER, type Settings } from '../device-process/protocol.js';

type AudioIo = Pick<typeof import('@echogarden/audio-io'), 'createAudioOutput'>;

/** On macOS audio-io's buffer has room for two channels only, and on Linux it ignores a refusal. */
const CHANNELS = 2;
const FALLBACK_RATE = 48_000;
/** The device holds two periods, so one period is all the time there is to fill the next. */
const MIN_PERIOD_MS = 40;
const MAX_PERIOD_MS = 100;
/** Core Audio chooses the period, and fails if it is longer than the one that was asked for. */
const CORE_AUDIO_LIMIT_MS = 500;

export async function loadAudioIo(
  platform = process.platform,
  arch = process.arch,
): Promise<AudioIo> {
  // audio-io's binary for Linux on arm64 is not linked to libasound. Loading that library first is
  // no cure: the binary then opens the device at its highest rate, whatever was asked for.
  if (platform === 'linux' && arch !== 'x64') {
    throw new Error(`it is not available on this platform (linux ${arch}); use alsa`);
  }
  const audioIo = await import('@echogarden/audio-io').catch(() => {
    throw new Error('the optional package @echogarden/audio-io is not installed');
  });
  if (audioIo.isPlatformSupported()) return audioIo;
  throw new Error(`it is not available on this platform (${platform} ${arch})`);
}

function periodMs(bufferSeconds: number, platform: NodeJS.Platform): number {
  if (platform === 'darwin') return CORE_AUDIO_LIMIT_MS;
  const share = (1000 * bufferSeconds) / PERIODS_PER_BUFFER;
  return Math.min(MAX_PERIOD_MS, Math.max(MIN_PERIOD_MS, share));
}

/**
 * Starts the default device, and resolves once it asks for audio. From then on it passes `fill` each
 * period's interleaved samples, set to zero.
 */
export async function openDefaultDevice(
  audioIo: AudioIo,
  wanted: { sampleRate: number; bufferSeconds: number },
  fill: (samples: Int16Array) => void,
  platform = process.platform,
): Promise<Settings> {
  const bufferDuration = periodMs(wanted.bufferSeconds, platform);
  const openAt = (sampleRate: number): Promise<Settings> =>
    new Promise((resolve, reject) => {
      let isOpen = false;
      const format = { sampleRate, channels: CHANNELS };
      const onPeriod = (samples: Int16Array): void => {
        if (isOpen) fill(samples);
        else resolve({ format, bits: '16', periodFrames: samples.length / CHANNELS });
        isOpen = true;
      };
      const config = { sampleRate, channelCount: CHANNELS, bufferDuration };
      audioIo.createAudioOutput(config, onPeriod).catch(reject);
    });
  try {
    return await openAt(wanted.sampleRate).catch(() => openAt(FALLBACK_RATE));
  } catch (error) {
    throw new Error(`no sound device can be opened (${(error as Error).message})`);
  }
}
