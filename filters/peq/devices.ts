const wordsIn = (text: string): string[] => text.toLowerCase().split(/\s+/).filter(Boolean);
const alternativesIn = (pattern: string): string[] =>
  pattern
    .split(';')
    .map((text) => text.trim())
    .filter(Boolean);
const isAll = (pattern: string): boolean => pattern.toLowerCase() === 'all';

/** Equalizer APO's rule: every word of the pattern occurs in the device's name. */
function matches(pattern: string, name: string): boolean {
  return wordsIn(pattern).every((word) => name.toLowerCase().includes(word));
}

/** Decides which `Device` sections of an EQ apply. */
export class Devices {
  private readonly wanted: string;
  private chosen: string | undefined;
  private readonly skipped = new Set<string>();

  /** `wanted` is a device's name or some of its words. If empty, the first device is chosen. */
  constructor(wanted: string) {
    this.wanted = wanted.trim();
  }

  /** Chooses among the `Device` commands of a file, unless an earlier file has settled it. */
  offer(patterns: string[]): void {
    const { wanted } = this;
    const names = patterns.flatMap(alternativesIn).filter((name) => !isAll(name));
    if (!wanted) this.chosen ??= names.at(0);
    else if (names.some((name) => matches(name, wanted))) this.chosen ??= wanted;
    else this.chosen ??= names.find((name) => matches(wanted, name));
  }

  /** Whether the commands after `Device: pattern` apply. */
  accepts(pattern: string): boolean {
    const names = alternativesIn(pattern);
    if (names.some((name) => isAll(name) || matches(name, this.chosen ?? ''))) return true;
    this.skipped.add(`"${pattern}"`);
    return false;
  }

  /** Returns a note on the choice, if the user needs one. Throws if no section is the wanted one. */
  conclude(file: string): string | undefined {
    const { wanted, chosen } = this;
    const others = [...this.skipped].join(', ');
    if (wanted && chosen) return undefined;
    if (wanted && others) throw new Error(`${file}: it has no device "${wanted}", only ${others}`);
    if (wanted) return `${file}: it has no Device sections, so device=${wanted} is ignored`;
    if (!others) return undefined;
    return `${file}: playing the settings for "${chosen}"; set device= to choose from ${others}`;
  }
}
