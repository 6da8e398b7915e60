import { CommandError } from './effect.js';
import { type Command, commandOn } from './lines.js';
import { readNumber } from './numbers.js';
import type { Line } from './script.js';

const MAX_LINES = 10_000;

/** Thrown for a kind of effect that peq does not have. */
export class Unsupported extends CommandError {}

/** An object in a YAML or JSON file. */
export type Fields = Readonly<Record<string, unknown>>;

export function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : {};
}

export function listOf(value: unknown, name: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new CommandError(`${name} is not a list`);
}

/** Reads a number. Older programs write numbers as strings. */
export function numberIn(fields: Fields, key: string, fallback?: number): number {
  return readNumber(String(fields[key] ?? fallback ?? ''), key);
}

export const isSet = (value: unknown): boolean => String(value).toLowerCase() === 'true';

/** Returns a reviver that gives a `type` or `mode` the letter case and spacing that it has in `names`. */
export function respelling(names: string[]): (key: unknown, value: unknown) => unknown {
  const folded = (text: string): string => text.toLowerCase().replace(/\s/g, '');
  const byFolded = new Map(names.map((name) => [folded(name), name]));
  return (key, value) => {
    const isName = (key === 'type' || key === 'mode') && typeof value === 'string';
    return (isName && byFolded.get(folded(value))) || value;
  };
}

/** Writes the start of a `Filter` command. A frequency with three decimals would be read as thousands. */
export function filterAt(code: string, hz: number, isOn = true): string {
  const fc = String(Number(hz.toPrecision(10))).replace(/\.\d{3}$/, '$&0');
  return `Filter: ${isOn ? 'ON' : 'OFF'} ${code} Fc ${fc} Hz`;
}

/** Collects the Equalizer APO commands that say the same as a file of another format. */
export class Translation {
  readonly lines: Line[] = [];
  /** The first part that was ignored for a fault, and not because peq lacks its kind. */
  fault: string | undefined;
  private name = '';

  /** Translates the part of the file called `name`. If `work` refuses it, a warning says why. */
  part(name: string, work: () => void): void {
    const outer = this.name;
    this.name = name.replace(/\p{Cc}/gu, ' ').slice(0, 80);
    try {
      work();
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      if (!(error instanceof Unsupported)) this.fault ??= `${this.name}: ${error.message}`;
      this.warn(`is ignored: ${error.message}`);
    }
    this.name = outer;
  }

  add(text: string, extra?: Pick<Command, 'impulse'>): void {
    const command = commandOn(text);
    this.push({ place: `: ${this.name}`, text, command: command && { ...command, ...extra } });
  }

  /** `predicate` follows the name of the part, as in "is ignored". */
  warn(predicate: string): void {
    const warning = `${this.name} ${predicate}`.replace(/\p{Cc}/gu, ' ');
    this.push({ place: '', text: `# ${warning}`, warning });
  }

  private push(line: Line): void {
    if (this.lines.push(line) > MAX_LINES) throw new Error(`it has over ${MAX_LINES} filters`);
  }
}
