import { spawn } from 'node:child_process';
import { defineDecoder } from 'chainplay/plugin';
import { Inbox } from './ffmpeg/inbox.js';

export default defineDecoder({
  kind: 'decoder',
  name: 'ffmpeg',
  description: 'FLAC, MP3, AAC, ALAC, Vorbis, Opus, WavPack, APE, WMA and more, through ffmpeg',
  probe: () => 0.1,
  async init({ source, startSeconds, host }) {
    if (!source.path) throw new Error('only local files can be decoded');
    const program = await host.ffmpeg();
    let wake = () => {};
    const changed = () => new Promise<void>((resolve) => (wake = resolve));
    const inbox = new Inbox(() => wake());
    const far = await inbox.connect();
    const input = ['-protocol_whitelist', 'file', '-i', `file:${source.path}`];
    const seek = startSeconds > 0 ? ['-ss', startSeconds.toFixed(6)] : [];
    const output = '-map 0:a:0 -map_metadata -1 -c:a pcm_f32le -f wav pipe:1'.split(' ');
    const child = spawn(program, ['-nostdin', ...seek, ...input, ...output], {
      stdio: ['ignore', far ?? 'pipe', 'ignore'],
      detached: true,
    });
    far?.destroy();
    if (child.stdout) inbox.attach(child.stdout);
    const dataAt = () => inbox.bytes.subarray(0, inbox.to - 4).indexOf('data');
    while (inbox.to < 44 || dataAt() < 0) {
      if (inbox.ended) throw new Error('it is not audio');
      await changed();
    }
    const channels = inbox.bytes.readUInt16LE(22);
    const format = { sampleRate: inbox.bytes.readUInt32LE(24), channels };
    inbox.from = dataAt() + 8;
    inbox.request();
    const floats = new Float32Array(inbox.bytes.buffer);
    return {
      format,
      async read(into) {
        while (inbox.to - inbox.from < channels * 4 && !inbox.ended) {
          inbox.request();
          await changed();
        }
        const frames = Math.min(into[0].length, Math.floor((inbox.to - inbox.from) / channels / 4));
        for (let c = 0; c < channels; c++) {
          for (let i = 0; i < frames; i++) into[c][i] = floats[inbox.from / 4 + i * channels + c];
        }
        inbox.from += frames * channels * 4;
        return frames;
      },
      uninit() {
        child.kill('SIGKILL');
        inbox.close();
      },
    };
  },
});
