import { type Biquad, BiquadCascade, biquadResponse, dbToGain } from 'chainplay/dsp';
import { defineFilter, type NumberParam, type Params } from 'chainplay/plugin';
import { BANDS, type Band } from './eq/bands.js';
import { BandFit } from './eq/fit.js';
import { PROGRAMS } from './eq/programs.js';

const GLIDE_SECONDS = 0.02;

/** Wider peaks ripple less between equal sliders, and overshoot more between unequal ones. */
const OVERLAP = { octaves: 0.3, thirds: 0.4 };

function slider({ label, isOctave }: Band): NumberParam {
  const param = { label, min: -12, max: 12, default: 0, unit: 'dB', ramp: false };
  if (isOctave) return param;
  return { ...param, description: 'With bands=31', visible: ({ bands }) => bands === '31' };
}

/** Over five time constants of the narrowest and lowest band. */
const MEMORY_SECONDS = 0.75;

/** Applies the preamp by scaling the last section, which saves an extra section. */
function withPreamp(sections: Biquad[], preampDb: number): Biquad[] {
  const gain = dbToGain(preampDb);
  const last = sections[sections.length - 1];
  return sections.with(-1, { ...last, b0: gain * last.b0, b1: gain * last.b1, b2: gain * last.b2 });
}

const PARAMS: Params = {
  bands: { choices: ['10', '31'], default: '10', restart: true },
  preamp: { min: -24, max: 24, default: 0, unit: 'dB', ramp: false },
  ...Object.fromEntries(BANDS.map((band) => [band.id, slider(band)])),
};

export default defineFilter({
  name: 'eq',
  description: 'A graphic equalizer with 10 or 31 bands',
  params: PARAMS,
  programs: PROGRAMS,
  init({ format: { sampleRate, channels }, next, params, host }) {
    const hasThirds = params.bands === '31';
    const bands = BANDS.filter((band) => hasThirds || band.isOctave);
    const overlap = hasThirds ? OVERLAP.thirds : OVERLAP.octaves;
    const fit = new BandFit(
      bands.map((band) => band.hz),
      overlap,
      sampleRate,
    );

    const unheard = BANDS.filter((band) => !bands.includes(band))
      .map((band) => band.id)
      .filter((id) => Object.values(PROGRAMS).every((program) => program[id] !== params[id]));
    if (unheard.length > 0) host.log.warn(`only bands=31 uses ${unheard.join(', ')}`);

    // A program changes every slider at once, so the sections are designed only when needed.
    let designed: Biquad[] | undefined;
    const design = (): Biquad[] => {
      designed ??= withPreamp(
        fit.sections(bands.map(({ id }) => Number(params[id]))),
        Number(params.preamp),
      );
      return designed;
    };

    const cascade = new BiquadCascade(channels);
    let playing = design();
    cascade.set(playing);
    return {
      memory: MEMORY_SECONDS * sampleRate,
      playSamples(block) {
        if (playing !== design()) {
          playing = design();
          cascade.set(playing, GLIDE_SECONDS * sampleRate);
        }
        cascade.process(block.samples);
        return next.playSamples(block);
      },
      paramChanged() {
        designed = undefined;
      },
      reset() {
        playing = design();
        cascade.set(playing);
        cascade.reset();
      },
      response: (hz) => biquadResponse(design(), hz, sampleRate),
    };
  },
});
