import { defineDecoder } from 'chainplay/plugin';
import { isMidi } from './midi/chunks.js';

const FORMAT = { sampleRate: 44_100, channels: 2 };

export default defineDecoder({
  kind: 'decoder',
  name: 'midi',
  description: 'Standard MIDI files, played by an instrument',
  probe: (source) => (isMidi(source.head) ? 0.9 : 0),
  async init({ source, startSeconds }) {
    const { readSong } = await import('./midi/song.js');
    const { score, seconds, damage } = await readSong(source);
    const framesIn = (time: number): number => Math.round(time * FORMAT.sampleRate);
    let remaining = Math.max(0, framesIn(seconds) - framesIn(startSeconds));
    return {
      format: FORMAT,
      duration: seconds,
      codec: 'midi',
      score,
      read(into) {
        if (remaining === 0 && damage) throw new Error(`it is damaged: ${damage}`);
        const frames = Math.min(remaining, into[0].length);
        for (const channel of into) channel.fill(0, 0, frames);
        remaining -= frames;
        return frames;
      },
    };
  },
});
