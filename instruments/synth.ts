import { setImmediate as nextTurn } from 'node:timers/promises';
import { dbToGain } from 'chainplay/dsp';
import { defineInstrument, type Voice } from 'chainplay/plugin';
import { Drum } from './synth/drum.js';
import { KIT } from './synth/kit.js';
import { Master } from './synth/master.js';
import { PATCHES, type PatchName, PROGRAMS } from './synth/patches.js';
import { Tone } from './synth/tone.js';
import { tablesOf, WAVE_NAMES } from './synth/waves.js';

/** The gain of each voice, low enough for a full arrangement to stay below the limiter. */
const VOICE_GAIN = 0.1;
const MAX_WET = 0.8;

export default defineInstrument({
  kind: 'instrument',
  name: 'synth',
  description: 'A three-oscillator General MIDI synthesizer with drums, which needs no files',
  params: {
    gain: { min: -24, max: 12, default: 0, unit: 'dB' },
    patch: {
      choices: ['song', ...(Object.keys(PATCHES) as PatchName[])],
      default: 'song',
      description: 'One sound for all but the drums, in place of those the song asks for',
    },
    brightness: {
      min: -3,
      max: 3,
      default: 0,
      unit: 'oct',
      description: "Moves each voice's filter",
    },
    reverb: { min: 0, max: 1, default: 0.2 },
    polyphony: { min: 1, max: 256, step: 1, default: 128, description: 'The most voices at once' },
  },
  async init({ format: { sampleRate }, params }) {
    for (const name of WAVE_NAMES) {
      tablesOf(name);
      await nextTurn();
    }
    const master = new Master(sampleRate);
    const lastOfGroup = new Map<string, Drum>();
    let strokes = 0;

    function strike(key: number): Voice | undefined {
      const sound = KIT[key];
      if (!sound) return undefined;
      const drum = new Drum(sound, sampleRate, strokes++);
      if (sound.group) {
        lastOfGroup.get(sound.group)?.choke();
        lastOfGroup.set(sound.group, drum);
      }
      return drum;
    }

    return {
      get polyphony(): number {
        return params.polyphony;
      },
      get isRinging(): boolean {
        return master.isRinging;
      },
      rampStepFrames: 32,
      trigger(note) {
        if (note.isDrum) return strike(note.key);
        const sound = params.patch === 'song' ? PROGRAMS[note.program] : params.patch;
        if (typeof sound === 'number') return strike(sound);
        return new Tone(note, PATCHES[sound], params, sampleRate);
      },
      master(block) {
        master.process(block, VOICE_GAIN * dbToGain(params.gain), MAX_WET * params.reverb);
      },
      // Parameters are read where they are used. Defining this method avoids a new instance.
      paramChanged() {},
      reset() {
        master.clear();
        lastOfGroup.clear();
        strokes = 0;
      },
    };
  },
});
