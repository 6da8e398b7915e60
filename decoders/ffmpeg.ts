import { defineDecoder } from 'chainplay/plugin';

export default defineDecoder({
  kind: 'decoder',
  name: 'ffmpeg',
  description: 'FLAC, MP3, AAC, ALAC, Vorbis, Opus, WavPack, APE, WMA and more, through ffmpeg',
  probe: () => 0.1,
  async init(context) {
    const { open } = await import('./ffmpeg/open.js');
    return open(context);
  },
});
