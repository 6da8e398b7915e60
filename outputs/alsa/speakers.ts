import koffi from 'koffi';
import { channelOrder } from '../portaudio/channel-order.js';
import { type Pointer, snd } from './library.js';

/** ALSA's numbers for the speakers' positions. */
const [FL, FR, RL, RR, FC, LFE, SL, SR] = [3, 4, 5, 6, 7, 8, 9, 10];
const POSITION_MASK = 0xffff;
/** The speakers of a WAV or FLAC file, by its number of channels. */
const FILE_SPEAKERS: Record<number, number[]> = {
  4: [FL, FR, RL, RR],
  5: [FL, FR, FC, RL, RR],
  6: [FL, FR, FC, LFE, RL, RR],
  8: [FL, FR, FC, LFE, RL, RR, SL, SR],
};

function reportedSpeakers(pcm: Pointer): number[] {
  const map = snd.channelMap(pcm);
  if (!map) return [];
  const positions: Uint32Array = koffi.decode(map, 4, 'uint', koffi.decode(map, 'uint'));
  const speakers = Array.from(positions, (position) => position & POSITION_MASK);
  koffi.free(map);
  return speakers;
}

/**
 * For each of the card's channels, the file's channel that it plays. USB and HDMI cards report
 * their own order; any other card has ALSA's usual one.
 */
export function speakerOrder(pcm: Pointer, channels: number): number[] {
  const wanted = FILE_SPEAKERS[channels];
  if (wanted) {
    const order = reportedSpeakers(pcm).map((speaker) => wanted.indexOf(speaker));
    if (order.length === channels && wanted.every((_, c) => order.includes(c))) return order;
  }
  return channelOrder(channels) ?? [];
}
