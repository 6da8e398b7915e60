import { vi } from 'vitest';
import { numbered } from '../support/signals.js';
import { until } from '../support/sound-server.js';

export const CD = { sampleRate: 44100, channels: 2 };

/** Sets environment variables until the test ends. */
export function useEnv(context, env) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  context.onTestFinished(() => vi.unstubAllEnvs());
}

/** Opens `plugin` until the test ends, and drives it as the player does. */
export async function openOutput(context, plugin, options = {}) {
  const { format = CD, bufferSeconds = 0.5, device = '', bits = '32f' } = options;
  const log = { trace() {}, info() {}, warn() {}, error() {} };
  const host = { log, wake() {}, underrun: vi.fn(), fail: vi.fn() };
  const output = await plugin.init({ format, bufferSeconds, params: { device, bits }, host });
  context.onTestFinished(() => output.uninit?.());

  function play(samples) {
    const total = samples[0].length;
    let given = 0;
    return until(() => {
      for (let room = output.room(); room > 0 && given < total; room = output.room()) {
        const frames = Math.min(room, 1000, total - given);
        const part = samples.map((channel) => channel.slice(given, given + frames));
        given += output.playSamples({ format, samples: part, frames, marker: 0 });
      }
      return given === total;
    }, 'room');
  }

  return {
    output,
    host,
    play,
    playNumbered: (frames, first = 0) => play(numbered(frames, first)),
    playedOut: () => until(() => output.delay() === 0),
  };
}
