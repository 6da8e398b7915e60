import type { ParamValue } from '../../plugin/index.js';
import type { Program, ProgramNumber } from './descriptor.js';

const MAX_NAMES_SHOWN = 8;

type Values = Record<string, ParamValue>;

const numberOf = ({ bank, program }: ProgramNumber): string => `${bank}:${program}`;
const plain = (name: string): string => name.toLowerCase().replace(/\s+/g, ' ').trim();

/** The programs of a plugin as it is configured now. */
export class ProgramList {
  /** The value of `Filter.programs`. It is changed in place, because the chain keeps the object. */
  readonly declared: Record<string, Values> = Object.create(null);
  /** The program in use, whether the user or MIDI chose it. */
  active: Program | undefined;
  private programs: Program[] = [];

  get all(): readonly Program[] {
    return this.programs;
  }

  /**
   * Replaces the list. A name that is a duplicate or looks like a number gets its number appended.
   */
  replace(programs: Program[]): void {
    const taken = new Set<string>();
    for (const name of Object.keys(this.declared)) delete this.declared[name];
    this.programs = programs.map((program) => {
      const isClear = !taken.has(plain(program.name)) && !/^[\d:]*$/.test(program.name);
      const name = isClear ? program.name : `${program.name} (${numberOf(program)})`.trim();
      taken.add(plain(name));
      this.declared[name] = { program: name };
      return { ...program, name };
    });
  }

  /** Records the parameter values that selecting a program produced. */
  recordValues({ name }: Program, values: Values): void {
    if (this.declared[name]) this.declared[name] = { ...values, program: name };
  }

  /** Finds a program by number. If the plugin lists no programs, any number is accepted. */
  at(number: ProgramNumber): Program | undefined {
    if (this.programs.length === 0) return { ...number, name: numberOf(number) };
    return this.programs.find((program) => numberOf(program) === numberOf(number));
  }

  /** Finds a program by name, `NUMBER` or `BANK:NUMBER`, or throws. Empty text gives the first. */
  named(text: string): Program | undefined {
    const { programs } = this;
    if (!text.trim()) return programs[0];
    const [, bank, number] = /^(?:(\d+):)?(\d+)$/.exec(text.trim()) ?? [];
    const found = number
      ? this.at({ bank: Number(bank ?? programs[0]?.bank ?? 0), program: Number(number) })
      : programs.find(({ name }) => plain(name) === plain(text));
    if (found) return found;
    const alike = programs.filter(({ name }) => plain(name).includes(plain(text)));
    const offered = alike.length > 0 ? alike : programs;
    const names = offered.slice(0, MAX_NAMES_SHOWN).map((one) => `${one.name} (${numberOf(one)})`);
    const more = offered.length > names.length ? ` and ${offered.length - names.length} more` : '';
    throw new Error(`it has no program "${text}"; it has ${names.join(', ') || 'none'}${more}`);
  }
}
