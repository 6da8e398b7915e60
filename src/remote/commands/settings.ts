import { REPEAT_MODES, type Repeat } from '../../queue/queue.js';
import { REPLAY_GAIN_MODES, type ReplayGainMode } from '../../tags/replay-gain.js';
import { command } from './command.js';

const nextInCycle = <T>(list: readonly T[], value: T): T =>
  list[(list.indexOf(value) + 1) % list.length];

/** The commands that change a setting. The settings store checks each value. */
export const SETTINGS_COMMANDS = {
  volume: command({
    summary: 'set the volume, 0 to 100, or change it with + or -',
    args: { percent: 'number', relative: 'flag?' },
    run: ({ engine: { settings } }, { percent, relative }) =>
      settings.set({
        volume: relative ? Math.min(100, Math.max(0, settings.value.volume + percent)) : percent,
        // Turning the volume down is what one does before bringing the sound back.
        muted: relative && percent <= 0 ? undefined : false,
      }),
  }),
  mute: command({
    summary: 'turn the sound off or on, and keep the volume',
    args: { on: 'boolean?' },
    run: ({ engine: { settings } }, { on }) => settings.set({ muted: on ?? !settings.value.muted }),
  }),
  shuffle: command({
    summary: 'turn shuffle on or off, toggle it, or shuffle whole albums',
    args: { on: 'boolean?', album: 'keyword?' },
    run({ engine: { settings } }, { on, album = false }) {
      const shuffle = on ?? (album || !settings.value.shuffle);
      settings.set({ shuffle, shuffleAlbums: shuffle && album });
    },
  }),
  repeat: command({
    summary: 'set repeat to off, one or all, or cycle through them',
    args: { mode: 'text?' },
    run: ({ engine: { settings } }, { mode }) =>
      settings.set({
        repeat: (mode as Repeat) ?? nextInCycle(REPEAT_MODES, settings.value.repeat),
      }),
  }),
  crossfade: command({
    summary: 'set the length of the crossfade; 0 is gapless',
    args: { seconds: 'number' },
    run: ({ engine: { settings } }, { seconds }) => settings.set({ crossfadeSeconds: seconds }),
  }),
  replaygain: command({
    summary: 'set ReplayGain to off, track or album, or cycle through them',
    args: { mode: 'text?' },
    run: ({ engine: { settings } }, { mode }) =>
      settings.set({
        replayGain:
          (mode as ReplayGainMode) ?? nextInCycle(REPLAY_GAIN_MODES, settings.value.replayGain),
      }),
  }),
  preamp: command({
    summary: 'set the gain that is added to ReplayGain tags',
    args: { db: 'number' },
    run: ({ engine: { settings } }, { db }) => settings.set({ preampDb: db }),
  }),
};
