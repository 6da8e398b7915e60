import {
  type Bits,
  type OpenRequest,
  PERIODS_PER_BUFFER,
  type Settings,
} from '../device-process/protocol.js';
import { type Addon, findDevice, type NativeStream } from './addon.js';
import { channelOrder } from './channel-order.js';

/** The chunks that wait inside naudiodon, where neither a pause nor a flush can reach them. */
export const QUEUE_CHUNKS = 2;

const MAX_PERIOD_SECONDS = 0.05;
const RATES = [8000, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 176400, 192000];
const SAMPLE_FORMATS: Record<Bits, number> = { '32f': 1, 32: 32, 24: 24, 16: 16 };

/** Opens the device with the supported settings that are nearest to the request. */
export function negotiate(addon: Addon, request: OpenRequest): [NativeStream, Settings] {
  const device = findDevice(addon, request.device);
  // Each attempt restarts PortAudio, so values that were already refused are skipped.
  const refused = new Set<string>();
  let reason = 'invalid number of channels';
  for (const settings of candidates(request, device.maxOutputChannels)) {
    const { sampleRate, channels } = settings.format;
    const values = Object.entries({
      channel: `${channels}`,
      'sample rate': `${channels} ${sampleRate}`,
      'sample format': `${channels} ${sampleRate} ${settings.bits}`,
    });
    if (values.some(([, value]) => refused.has(value))) continue;
    const outOptions = {
      deviceId: device.id,
      sampleRate,
      channelCount: channels,
      sampleFormat: SAMPLE_FORMATS[settings.bits],
      framesPerBuffer: settings.periodFrames,
      maxQueue: QUEUE_CHUNKS,
    };
    try {
      return [addon.create({ outOptions }), settings];
    } catch (error) {
      reason = (error as Error).message.replace(/^.*: /, '').toLowerCase();
      const blamed = values.find(([words]) => reason.includes(words));
      if (!blamed) break;
      refused.add(blamed[1]);
    }
  }
  throw new Error(`the sound device cannot be opened (${reason})`);
}

function* candidates(request: OpenRequest, maxChannels: number): Generator<Settings> {
  const { format, bits: wantedBits, bufferSeconds } = request;
  const periodSeconds = Math.min(bufferSeconds / PERIODS_PER_BUFFER, MAX_PERIOD_SECONDS);
  // A higher rate loses nothing, so those come first.
  const higher = RATES.filter((rate) => rate > format.sampleRate);
  const lower = RATES.filter((rate) => rate < format.sampleRate).reverse();
  for (const channels of new Set([format.channels, 2, 1])) {
    if (channels > maxChannels || !channelOrder(channels)) continue;
    for (const sampleRate of [format.sampleRate, ...higher, ...lower]) {
      const periodFrames = Math.ceil(periodSeconds * sampleRate);
      for (const bits of new Set<Bits>([wantedBits, '32f', '32', '24', '16'])) {
        yield { format: { sampleRate, channels }, bits, periodFrames };
      }
    }
  }
}
