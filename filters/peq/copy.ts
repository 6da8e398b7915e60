import { dbToGain } from 'chainplay/dsp';
import { CommandError } from './effect.js';
import { readDb, readNumber } from './numbers.js';

const MAX_FACTOR = 1e10;

/** One part of a `Copy` command: a channel, and the weighted channels whose sum replaces it. */
export interface Assignment<Channel = number> {
  readonly target: Channel;
  readonly sources: readonly { readonly channel: Channel; readonly factor: number }[];
}

function readFactor(text: string): number {
  if (text.endsWith('db')) return dbToGain(readDb(text.slice(0, -2)));
  const factor = readNumber(text, 'a factor');
  if (Math.abs(factor) > MAX_FACTOR) throw new CommandError('a factor is too large');
  return factor;
}

function readTerm(term: string): Assignment<string>['sources'] {
  if (term === '0' || /^-?\d*[.,]\d*$/.test(term)) {
    if (readFactor(term) === 0) return [];
    throw new CommandError(`the constant ${term} would put DC on the speakers`);
  }
  const [, factor, minus, channel] = /^(?:(.+)\*|(-))?(\w+)$/.exec(term) ?? [];
  if (!channel) throw new CommandError(`"${term.slice(0, 20)}" is not like 0.5*L`);
  return [{ channel, factor: factor ? readFactor(factor) : minus ? -1 : 1 }];
}

/** Parses the parameters of `Copy`, such as `L=0.5*L+-6dB*R R=0`. The names are in lower case. */
export function readCopy(text: string): Assignment<string>[] {
  const tight = text
    .toLowerCase()
    .replace(/[−–]/g, '-')
    .replace(/ ?([=+*]) ?| (?=db\b)/g, '$1');
  return tight.split(' ').map((part) => {
    const [, target, sum] = /^(\w+)=(.+)$/.exec(part) ?? [];
    if (!target) throw new CommandError(`"${part.slice(0, 20)}" is not like L=0.5*L+0.5*R`);
    return {
      target,
      sources: sum
        .split(/(?<![\d.]e)\+/)
        .filter(Boolean)
        .flatMap(readTerm),
    };
  });
}

/** Runs one `Copy` command. Every sum takes the channels as they were before the command. */
export class Mixer {
  private readonly assignments: readonly Assignment[];
  private readonly sums: Float32Array[];

  constructor(assignments: readonly Assignment[], maxFrames: number) {
    this.assignments = assignments;
    this.sums = assignments.map(() => new Float32Array(maxFrames));
  }

  process(samples: readonly Float32Array[], frames: number): void {
    for (const [index, { sources }] of this.assignments.entries()) {
      const sum = this.sums[index].fill(0, 0, frames);
      for (const { channel, factor } of sources) {
        const source = samples[channel];
        for (let i = 0; i < frames; i++) sum[i] += factor * source[i];
      }
    }
    for (const [index, { target }] of this.assignments.entries())
      samples[target].set(this.sums[index].subarray(0, frames));
  }
}
