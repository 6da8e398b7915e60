import { expect, test, vi } from 'vitest';
import { TIMING_COMMANDS } from '../../src/remote/commands/timing.js';
import { SleepTimer } from '../../src/session/sleep-timer.js';
import { liveRig } from '../player/live-rig.js';

test('the sleep timer fades to silence and pauses, and the volume comes back', async (context) => {
  const { player, hear, largestStep } = await liveRig(context, {}, () => ({ volume: 50 }));
  const sleep = new SleepTimer(player);
  const fades = [];
  player.fade$.subscribe((fade) => fades.push(fade));
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  try {
    TIMING_COMMANDS.sleep.run({ sleep }, { time: '1h30m' });
    expect(sleep.remainingSeconds).toBe(5400);
    vi.advanceTimersByTime(5_360_000);
    expect(fades.at(-1)).toBe(1);
    vi.advanceTimersByTime(25_000);
    expect(fades.at(-1)).toBeCloseTo(0.5, 1);
    vi.advanceTimersByTime(14_900);
    expect([fades.at(-1), player.state$.value]).toEqual([0, 'playing']);
    vi.advanceTimersByTime(101);
  } finally {
    vi.useRealTimers();
  }
  expect([player.state$.value, player.volume, sleep.remainingSeconds]).toEqual([
    'paused',
    50,
    undefined,
  ]);
  expect(() => TIMING_COMMANDS.sleep.run({ sleep }, { time: 'soon' })).toThrow('sleep 30m');
  player.resume();
  player.settings.set({ muted: true });
  await hear(0);
  player.settings.set({ muted: false });
  await hear(0.125);
  expect(largestStep()).toBeLessThan(0.001);
});
