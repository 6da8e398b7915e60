import type { MidiData, Transport } from '../../plugin/index.js';
import type { LogLine } from '../../system/report.js';
import { fft } from './fft.js';
import type { Disk } from './files.js';
import { messagesIn } from './midi-bytes.js';
import { pitchOf } from './pitch.js';
import type { Stack } from './stack.js';
import type { Timers } from './timers.js';
import { Fatal, type Natives } from './vm.js';

/** The player's services to one script. Frames count from the start of the current `lcProcess`. */
export interface ScriptHost extends Disk {
  sampleRate: number;
  transport(): Transport;
  sendMidi(data: MidiData, frame: number): void;
  setParam(id: string, value: number): void;
  setDisplay(id: string, text: string, isFromListener: boolean): void;
}

/** The audio channels of the current `lcProcess` call. Both are undefined between calls. */
export interface Ports {
  inputs?: readonly Float32Array[];
  outputs?: readonly Float32Array[];
}

const TRANSPORT: Record<string, (now: Transport, sampleRate: number) => number | boolean> = {
  getSamplePos: (now, sampleRate) => Math.round(now.seconds * sampleRate),
  getPpqPos: (now) => now.beats,
  getBarStartPos: (now) => now.barBeats,
  getTempo: (now) => now.bpm,
  getTimeSigNumerator: (now) => now.numerator,
  getTimeSigDenominator: (now) => now.denominator,
  transportIsPlaying: (now) => now.isPlaying,
};

const textAt = (stack: Stack, index: number): string => String(stack.read(index));
const numberAt = (stack: Stack, index: number): number => Number(stack.read(index));

function channelAt(stack: Stack, ports: Ports, side: keyof Ports): Float32Array {
  const [channels, number] = [ports[side], numberAt(stack, 2)];
  if (!channels) throw new Error('channels can be used only during lcProcess');
  const channel = channels[Math.trunc(number) - 1];
  if (channel) return channel;
  const key = side === 'inputs' ? 'numInChannels' : 'numOutChannels';
  throw new Error(`there is no channel ${number}: gpConfig.${key} is ${channels.length}`);
}

/** The second table is the real part. VSTForx behaves this way, although its manual differs. */
function transform(stack: Stack): Float64Array[] {
  const size = Math.min(stack.length(2), stack.length(3));
  if (size === 1 || size & (size - 1)) {
    throw new Error(`fft needs a length that is a power of two from 2 up, not ${size}`);
  }
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  stack.readNumbers(2, imaginary);
  stack.readNumbers(3, real);
  fft(real, imaginary);
  return [real, imaginary];
}

/** Implements the functions that frx.lua calls through `native`. */
export function nativesFor(host: ScriptHost, ports: Ports, timers: Timers): Natives {
  return {
    log: (stack) => void host.log(textAt(stack, 2) as LogLine['level'], textAt(stack, 3)),
    exit() {
      throw new Fatal('it called os.exit');
    },
    clock: () => [timers.frame / host.sampleRate],
    getChannel: (stack) => [channelAt(stack, ports, 'inputs')],
    setChannel(stack) {
      const [channel, length] = [channelAt(stack, ports, 'outputs'), stack.length(3)];
      if (length > channel.length) {
        throw new Error(`setChannel was given ${length} samples for a block of ${channel.length}`);
      }
      return void stack.readNumbers(3, channel);
    },
    fft: transform,
    getFrequency(stack) {
      const samples = new Float64Array(stack.length(2));
      stack.readNumbers(2, samples);
      return [pitchOf(samples, host.sampleRate)];
    },
    transport: (stack) => [TRANSPORT[textAt(stack, 2)](host.transport(), host.sampleRate)],
    sendMidi(stack) {
      const frame = Math.max(0, numberAt(stack, 3));
      for (const data of messagesIn(stack.read(2) as number[])) host.sendMidi(data, frame);
      return undefined;
    },
    startTimer: (stack) =>
      void timers.start(numberAt(stack, 2), numberAt(stack, 3), numberAt(stack, 4)),
    stopTimer: (stack) => void timers.stop(numberAt(stack, 2)),
    float32: (stack) => [[Math.fround(numberAt(stack, 2))].find(Number.isFinite) ?? 0],
    setParam: (stack) => void host.setParam(textAt(stack, 2), numberAt(stack, 3)),
    setDisplay: (stack) =>
      void host.setDisplay(textAt(stack, 2), textAt(stack, 3), stack.read(4) === true),
  };
}
