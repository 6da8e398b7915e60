import { type Biquad, BiquadCascade, biquadResponse, dbToGain } from 'chainplay/dsp';
import { isSameBand, MAX_BANDS, NO_SECTION, sectionOf } from './band.js';
import type { Config } from './config.js';
import { ofKind } from './effect.js';
import { bandIn, type Values } from './params.js';

/** The player ramps a parameter in steps of this length, and the sections glide over each step. */
export const STEP_FRAMES = 32;

/** A place in a channel's cascade: a fixed section, or the index of a band. */
type Place = Biquad | number;

/** Runs the gains and biquads of one segment of a file, as the parameters have edited them. */
export class Biquads {
  private readonly config: Config;
  private readonly segment: number;
  /** The preamp parameter and the new bands act on the last segment. */
  private readonly isLast: boolean;
  private readonly params: Values;
  private readonly sampleRate: number;
  private readonly cascade: BiquadCascade;
  private readonly places: Place[][];
  /** Each channel's gain as the file has it. */
  private readonly fixedDb: number[];
  /** The sections of the file's bands. Their lines can be more exact than their parameters. */
  private readonly fileSections = new Map<number, Biquad>();
  private readonly bandSections = new Map<number, Biquad>();
  private designed: Biquad[][] | undefined;
  private playing: Biquad[][] = [];

  constructor(config: Config, segment: number, params: Values, sampleRate: number) {
    const { effects } = config.segments[segment];
    this.segment = segment;
    this.isLast = segment === config.segments.length - 1;
    this.config = config;
    this.params = params;
    this.sampleRate = sampleRate;
    this.cascade = new BiquadCascade(effects.length);
    this.places = effects.map((all) =>
      ofKind(all, 'biquad').map(({ band, section }) => band ?? section),
    );
    this.fixedDb = effects.map((all) =>
      ofKind(all, 'gain').reduce((total, { db }) => total + db, 0),
    );
    for (const { band, section } of ofKind(effects.flat(), 'biquad')) {
      if (band !== undefined) this.fileSections.set(band, section);
    }
    for (let index = 0; index < MAX_BANDS; index++) this.designBand(index);
    this.reset();
  }

  paramChanged(id: string): void {
    const number = /\d+$/.exec(id);
    if (number) this.designBand(Number(number[0]) - 1);
    this.designed = undefined;
  }

  process(samples: readonly Float32Array[]): void {
    if (this.playing !== this.sections) this.play(STEP_FRAMES);
    this.cascade.process(samples);
  }

  reset(): void {
    this.play(0);
    this.cascade.reset();
  }

  response(hz: number): number {
    return biquadResponse(this.sections[0], hz, this.sampleRate);
  }

  /** Each channel's sections. The preamp scales the first one, which saves an extra section. */
  get sections(): Biquad[][] {
    this.designed ??= this.places.map((places, channel) => {
      const editDb = this.isLast ? Number(this.params.preamp) - this.config.outline.preampDb : 0;
      const gain = dbToGain(this.fixedDb[channel] + editDb);
      const [first = NO_SECTION, ...rest] = places.map((place) =>
        typeof place === 'number' ? (this.bandSections.get(place) ?? NO_SECTION) : place,
      );
      return [{ ...first, b0: gain * first.b0, b1: gain * first.b1, b2: gain * first.b2 }, ...rest];
    });
    return this.designed;
  }

  private play(glideFrames: number): void {
    this.playing = this.sections;
    this.cascade.set((channel) => this.playing[channel], glideFrames);
  }

  private designBand(index: number): void {
    const band = bandIn(this.params, index);
    const original = this.config.outline.bands.at(index);
    if (original ? original.segment !== this.segment : !this.isLast) return;
    const isUnedited = original && isSameBand(original.band, band);
    const section = isUnedited ? this.fileSections.get(index) : sectionOf(band, this.sampleRate);
    this.bandSections.set(index, section ?? NO_SECTION);
    if (isUnedited || band.type === 'off') return;
    // A new band goes last, so that the other sections keep their state.
    for (const channel of original?.channels ?? this.places.keys()) {
      if (!this.places[channel].includes(index)) this.places[channel].push(index);
    }
  }
}
