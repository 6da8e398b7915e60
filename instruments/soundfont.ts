import { defineInstrument } from 'chainplay/plugin';

export default defineInstrument({
  kind: 'instrument',
  name: 'soundfont',
  description: 'Plays MIDI with the samples of a SoundFont',
  params: {
    file: { type: 'file', description: 'An SF2, SF3 or DLS file' },
    gain: { min: -24, max: 12, default: 0, unit: 'dB' },
    effects: { default: true, description: 'The reverb and chorus that a song asks for' },
    polyphony: { min: 1, max: 512, step: 1, default: 256, description: 'The most voices at once' },
  },
  async init({ format, params, host }) {
    host.watch(params.file);
    const { loadBank } = await import('./soundfont/bank.js');
    const { Sampler } = await import('./soundfont/sampler.js');
    const sampler = new Sampler(await loadBank(params.file), params, format.sampleRate);
    await sampler.ready;
    await sampler.warmUp();
    return sampler;
  },
});
