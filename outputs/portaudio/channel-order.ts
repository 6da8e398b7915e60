/** ALSA puts the back pair before the centre and LFE, and has no layout for three or seven. */
const ALSA_ORDERS: Record<number, number[] | null> = {
  3: null,
  5: [0, 1, 3, 4, 2],
  6: [0, 1, 4, 5, 2, 3],
  7: null,
  8: [0, 1, 4, 5, 2, 3, 6, 7],
};

/** For each of the device's channels, the WAV channel that it plays; `null` when none fits. */
export function channelOrder(channels: number): number[] | null {
  if (process.platform === 'linux' && channels in ALSA_ORDERS) return ALSA_ORDERS[channels];
  return Array.from({ length: channels }, (_, channel) => channel);
}
