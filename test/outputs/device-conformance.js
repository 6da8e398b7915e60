import { expect, test } from 'vitest';
import { numbered, runs } from '../support/signals.js';
import { soundServer, until } from '../support/sound-server.js';
import { openOutput, useEnv } from './device-driver.js';

/** What every output to a sound card must do, shown on a recording. */
export function behavesAsADevice(
  plugin,
  require = () => {},
  { kind, positionErrorFrames = 0 } = {},
) {
  async function open(context, options) {
    require(context);
    const server = await soundServer(context, { kind });
    useEnv(context, server.env);
    const heardRuns = async () => {
      await server.settle();
      return runs(server.heard());
    };
    return { server, heardRuns, ...(await openOutput(context, plugin, options)) };
  }

  test('plays bit-exact and without a gap from the first frame to the last', async (context) => {
    const { server, output, playNumbered } = await open(context);
    const frames = 50_001;
    await playNumbered(frames);
    await output.drain();
    await output.uninit();
    await server.settle();
    const recording = server.recording();
    const start = recording[1].findIndex((sample) => sample !== 0);
    const played = recording.map((channel) => channel.slice(start, start + frames));
    expect(runs(server.heard())).toEqual([[0, frames - 1]]);
    expect(played).toEqual(numbered(frames));
  });

  test('plays just ten frames, and continues when more come', async (context) => {
    const { playNumbered, playedOut, heardRuns } = await open(context);
    await playNumbered(10);
    await playedOut();
    expect(await heardRuns()).toEqual([[0, 9]]);
    await playNumbered(5000, 10);
    await playedOut();
    expect(await heardRuns()).toEqual([[0, 5009]]);
  });

  test('loses and repeats nothing over pauses, and knows where it stopped', async (context) => {
    const { server, output, playNumbered, playedOut, heardRuns } = await open(context);
    for (const first of [0, 40_000]) {
      await playNumbered(40_000, first);
      output.pause();
      await server.settle(0.3);
      const heard = (await heardRuns())[0][1] + 1;
      expect(heard).toBeLessThan(first + 40_000);
      const position = first + 40_000 - output.delay();
      expect(Math.abs(position - heard)).toBeLessThanOrEqual(positionErrorFrames);
      output.resume();
    }
    await playedOut();
    expect(await heardRuns()).toEqual([[0, 79_999]]);
  });

  test('drops what is queued on a flush, and all of what follows is heard', async (context) => {
    const { output, host, playNumbered, playedOut, heardRuns } = await open(context);
    await playNumbered(30_000);
    output.flush();
    expect(output.delay()).toBe(0);
    await playNumbered(30_000, 100_000);
    expect(host.underrun).not.toHaveBeenCalled();
    await playedOut();
    const [before, ...after] = await heardRuns();
    expect(before[0]).toBe(0);
    expect(before[1]).toBeLessThan(29_999);
    expect(after).toEqual([[100_000, 129_999]]);
  });

  test('stays silent when flushed and refilled in a pause', async (context) => {
    const { output, playNumbered, playedOut, heardRuns } = await open(context);
    output.pause();
    await playNumbered(5000);
    output.flush();
    await playNumbered(7000, 100_000);
    expect(await heardRuns()).toEqual([]);
    expect(output.delay()).toBe(7000);
    output.resume();
    await playedOut();
    expect(await heardRuns()).toEqual([[100_000, 106_999]]);
  });

  test('plays on after a seek that comes while the end is playing out', async (context) => {
    const { output, playNumbered, playedOut, heardRuns } = await open(context);
    await playNumbered(15_000);
    await until(() => output.delay() < 10_000);
    output.flush();
    await playNumbered(3000, 100_000);
    await playedOut();
    await output.drain();
    await output.uninit();
    expect((await heardRuns()).slice(1)).toEqual([[100_000, 102_999]]);
  });

  test('reports an underrun, and takes more after a resize', async (context) => {
    const { output, host, playNumbered } = await open(context, { bufferSeconds: 0.1 });
    await playNumbered(4000);
    await until(() => host.underrun.mock.calls.length > 0);
    output.resize(1);
    await until(() => output.room() > 40_000);
    expect(output.room()).toBeLessThanOrEqual(44_100);
  });

  test('reports a killed server, and opens again once it is back', async (context) => {
    const { server, output, host, playNumbered, heardRuns } = await open(context);
    await playNumbered(30_000);
    await server.stop();
    await until(() => host.fail.mock.calls.length > 0);
    expect(host.fail.mock.calls[0][0].message).toMatch(/^lost the sound/);
    await output.uninit();
    await expect(openOutput(context, plugin)).rejects.toThrow(/^no /);
    await server.start();
    const again = await openOutput(context, plugin);
    await again.playNumbered(3000, 100_000);
    await again.playedOut();
    expect((await heardRuns()).at(-1)).toEqual([100_000, 102_999]);
  });

  test('names a device that does not exist', async (context) => {
    await expect(open(context, { device: 'attic' })).rejects.toThrow(/"attic"/);
  });
}
