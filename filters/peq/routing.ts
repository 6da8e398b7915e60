import { NO_SECTION } from './band.js';
import { isSpeaker, selectChannels } from './channels.js';
import type { Assignment } from './copy.js';
import { CommandError, type Effect } from './effect.js';

const MAX_VIRTUAL_CHANNELS = 32;
const MAX_SEGMENTS = 64;

/** A mix of the channels, followed by each channel's effects up to the next mix. */
export interface Segment {
  readonly mix: readonly Assignment[];
  readonly effects: Effect[][];
}

/** The channels of an EQ and their effects. Those that `Copy` makes come after the music's own. */
export class Routing {
  readonly segments: Segment[];
  private readonly channels: number;
  private readonly virtualNames: string[] = [];

  constructor(channels: number) {
    this.channels = channels;
    this.segments = [{ mix: [], effects: Array.from({ length: channels }, () => []) }];
  }

  /** Each channel's effects since the last mix. */
  get effects(): Effect[][] {
    return this.segments[this.segments.length - 1].effects;
  }

  /** Returns the indexes of the named channels. Absent speakers are ignored. */
  select(names: string[]): number[] {
    const virtual = this.virtualNames.flatMap((name, index) =>
      names.includes(name) || names.includes('all') ? [this.channels + index] : [],
    );
    return [...selectChannels(names, this.channels), ...virtual];
  }

  checkNames(names: string[]): void {
    const unknown = names.find((name) => !isSpeaker(name) && !this.virtualNames.includes(name));
    if (unknown)
      throw new CommandError(`the channel "${unknown.slice(0, 20).toUpperCase()}" is unknown`);
  }

  copy(assignments: readonly Assignment<string>[]): void {
    const sourceNames = assignments.flatMap(({ sources }) => sources.map(({ channel }) => channel));
    const targetNames = [...new Set(assignments.map(({ target }) => target))];
    this.checkNames(sourceNames);
    if ([...sourceNames, ...targetNames].includes('all'))
      throw new CommandError('"all" is not one channel');
    const added = targetNames.filter((name) => this.select([name]).length === 0);
    if (this.virtualNames.length + added.length > MAX_VIRTUAL_CHANNELS)
      throw new CommandError(`an EQ may make at most ${MAX_VIRTUAL_CHANNELS} channels`);
    if (this.segments.length > MAX_SEGMENTS)
      throw new CommandError(`an EQ may mix its channels at most ${MAX_SEGMENTS} times`);
    // A speaker that the music lacks is a silent source.
    const sums = assignments.map(({ sources }) =>
      sources.flatMap(({ channel: name, factor }) =>
        this.select([name]).map((channel) => ({ channel, factor })),
      ),
    );
    this.virtualNames.push(...added);
    const byTarget = new Map(
      assignments.map(({ target }, at) => [this.select([target])[0], sums[at]]),
    );
    const mix = [...byTarget].map(([target, sources]) => ({ target, sources }));
    const isScaling = mix.every(({ target, sources }) =>
      sources.every(({ channel }) => channel === target),
    );
    if (isScaling && added.length === 0) this.scale(mix);
    else this.segments.push({ mix, effects: this.select(['all']).map(() => []) });
  }

  /** Runs a mix that moves nothing between channels as plain gains. */
  private scale(mix: readonly Assignment[]): void {
    for (const { target, sources } of mix) {
      const b0 = sources.reduce((sum, { factor }) => sum + factor, 0);
      if (b0 !== 1) this.effects[target].push({ kind: 'biquad', section: { ...NO_SECTION, b0 } });
    }
  }
}
