import { expect, test } from 'vitest';
import { SettingsStore } from '../../src/settings/settings.js';
import { rig } from '../player/rig.js';

test('an override takes effect but is not chosen, until the user sets that setting', () => {
  const store = new SettingsStore();
  store.set({ volume: 60 });
  store.override({ volume: 20, shuffle: true });
  expect(store.value).toMatchObject({ volume: 20, shuffle: true });
  expect(store.chosen).toMatchObject({ volume: 60, shuffle: false });
  store.set({ volume: 20 });
  expect(store.chosen).toMatchObject({ volume: 20, shuffle: false });
  expect(store.overrides).toEqual({ shuffle: true });
});

test('a change with one bad value changes nothing', () => {
  const store = new SettingsStore();
  expect(() => store.set({ volume: 5, repeat: 'twice' })).toThrow(/repeat/);
  expect(store.value.volume).toBe(100);
});

test('a selected setting emits only when its own value changes', () => {
  const store = new SettingsStore();
  const volumes = [];
  store.select('volume').subscribe((volume) => volumes.push(volume));
  for (const changes of [{ volume: 50 }, { shuffle: true }, { volume: 50 }]) store.set(changes);
  expect(volumes).toEqual([100, 50]);
});

test("each of the player's setters publishes through the store", async (t) => {
  const { player } = await rig(t, {});
  const seen = [];
  player.settings.value$.subscribe((settings) => seen.push(settings));
  player.setVolume(30);
  player.queue.setShuffle(true);
  player.queue.setRepeat('all');
  player.setMixing({ crossfadeSeconds: 2 });
  expect(seen).toHaveLength(5);
  expect(seen[4]).toMatchObject({ volume: 30, shuffle: true, repeat: 'all', crossfadeSeconds: 2 });
  expect([player.volume, player.queue.shuffle, player.queue.repeat]).toEqual([30, true, 'all']);
  expect(() => player.setVolume(undefined)).toThrow(/volume/);
});
