import type { FilterContext, ParamValue } from '../../plugin/index.js';
import { isRecord } from '../../system/checks.js';
import { causeOf } from '../../system/errors.js';
import type { Connection } from '../ladspa/connection.js';
import type { Control } from '../ladspa/controls.js';
import { clamp, shortestFloat32 } from '../ladspa/ranges.js';
import type { Program } from './descriptor.js';
import type { DssiDriver } from './driver.js';
import type { ProgramList } from './program-list.js';

type Context = Pick<FilterContext, 'params' | 'host'>;

function asParam({ param }: Control, value: number): ParamValue {
  if (!('min' in param)) return value > 0;
  return clamp(param.step ? Math.round(value) : shortestFloat32(value || 0), param);
}

/**
 * The program and control ports of one instance. A control that the user has set keeps its value.
 * The others follow the program, and their parameters show the values that it set.
 */
export class ProgramState {
  /** The active program. */
  program: Program | undefined;
  private readonly connection: Connection<DssiDriver>;
  private readonly controls: Control[];
  private readonly list: ProgramList;
  private readonly context: Context;
  /** The value that the active program wrote to each control's port. */
  private readonly written = new Map<Control, number>();
  /** The controls that the user has set. */
  private readonly userSet = new Set<Control>();
  private readonly changed = new Set<Control>();
  /** The value of the `program` parameter that was last applied. */
  private chosen: string | undefined;
  private midiChoice: Program | undefined;
  private isListStale = true;
  private isChoiceStale = true;

  constructor(
    connection: Connection<DssiDriver>,
    controls: Control[],
    list: ProgramList,
    context: Context,
  ) {
    this.connection = connection;
    this.controls = controls;
    this.list = list;
    this.context = context;
    for (const one of controls) if (context.params[one.id] !== one.unset) this.userSet.add(one);
  }

  paramChanged(id: string): void {
    const control = this.controls.find((one) => one.id === id);
    if (control) this.changed.add(control);
    else if (id === 'program') this.isChoiceStale = true;
  }

  /** Call after `configure`, since any key may change the list of programs. */
  configured(): void {
    const { midiChoice } = this;
    this.isListStale = true;
    if (this.chosen === undefined) return;
    this.applyPending();
    if (midiChoice) this.applyMidiProgram(midiChoice.bank, midiChoice.program);
  }

  /** Returns to the user's program and controls at the next block, undoing changes made by MIDI. */
  undoMidiChanges(): void {
    this.isChoiceStale = true;
  }

  /** Records which values came from a program, so that a later instance does not pin them. */
  saveState(): unknown {
    const following = this.controls.filter((control) => !this.userSet.has(control));
    const values = following.map(({ id }) => [id, this.context.params[id]]);
    return this.program && { fromProgram: Object.fromEntries(values) };
  }

  restoreState(state: unknown): void {
    if (!isRecord(state) || !isRecord(state.fromProgram)) return;
    for (const control of this.controls) {
      const value = this.context.params[control.id];
      if (value === state.fromProgram[control.id]) this.userSet.delete(control);
      else if (typeof value === 'boolean') this.userSet.add(control);
    }
  }

  /** Applies pending changes. Call it before each block, by when all `configure` keys are set. */
  applyPending(): void {
    const { changed, isListStale, isChoiceStale } = this;
    if (changed.size === 0 && !isListStale && !isChoiceStale) return;
    if (isListStale) this.list.replace(this.connection.sandbox.callSetup('programs'));
    if (isListStale || isChoiceStale) this.applyUserProgram();
    for (const control of changed) {
      if (this.wasLeftToProgram(control)) this.userSet.delete(control);
      else this.userSet.add(control);
    }
    const due = isListStale || isChoiceStale ? this.controls : changed;
    for (const control of due) this.apply(control, true);
    changed.clear();
    this.isListStale = this.isChoiceStale = false;
  }

  /** Applies a MIDI program change. Does nothing if there is no such program. */
  applyMidiProgram(bank: number, number: number): void {
    const program = this.list.at({ bank, program: number });
    if (!program) return;
    this.midiChoice = program;
    this.select(program);
    for (const control of this.controls) this.apply(control, false);
  }

  private applyUserProgram(): void {
    const { params, host } = this.context;
    const program = this.userProgram();
    this.midiChoice = undefined;
    this.chosen = String(params.program ?? '');
    this.select(program);
    if (!program) return;
    const values = [...this.written].map(([one, value]) => [one.id, asParam(one, value)]);
    this.list.recordValues(program, Object.fromEntries(values));
    if (this.chosen) host.setParam('program', program.name);
  }

  /** An unknown program name throws at the start. During playback it is only logged. */
  private userProgram(): Program | undefined {
    const { params, host } = this.context;
    try {
      return this.list.named(String(params.program ?? ''));
    } catch (error) {
      if (this.chosen === undefined) throw error;
      host.log.error(causeOf(error));
      const program = (this.program && this.list.at(this.program)) ?? this.list.all[0];
      host.setParam('program', program?.name ?? '');
      return program;
    }
  }

  private select(program: Program | undefined): void {
    const { connection, controls } = this;
    this.program = this.list.active = program;
    this.written.clear();
    if (!program) return;
    for (const control of controls) connection.setControl(control, control.param.default ?? 0);
    connection.sandbox.callSetup('selectProgram', program.bank, program.program);
    for (const control of controls) this.written.set(control, connection.ports.get(control.port));
  }

  /**
   * Whether the control's value is the program's own or "not set". Choosing a program in the player
   * sets every parameter to one of those two.
   */
  private wasLeftToProgram(control: Control): boolean {
    const value = this.context.params[control.id];
    const written = this.written.get(control);
    if (written !== undefined && value === asParam(control, written)) return true;
    // A toggle has no spare value with which to say "not set".
    return value === control.unset && (typeof value === 'number' || this.isChoiceStale);
  }

  private apply(control: Control, updatesParam: boolean): void {
    const { params, host } = this.context;
    const written = this.written.get(control);
    if (written === undefined || this.userSet.has(control)) {
      this.connection.setControl(control, params[control.id]);
      return;
    }
    this.connection.ports.set(control.port, written);
    if (updatesParam) host.setParam(control.id, asParam(control, written));
  }
}
