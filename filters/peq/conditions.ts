import type { Format } from 'chainplay/plugin';
import { CommandError } from './effect.js';

const COMPARISON = /^(samplerate|inputchannelcount|outputchannelcount)([=!<>]=|[<>])(\d+)$/;

function holds(expression: string, format: Format): boolean {
  const text = expression.toLowerCase().replace(/\s/g, '');
  const [, name, operator, digits] = COMPARISON.exec(text.replace(/^\((.*)\)$/, '$1')) ?? [];
  if (!name) {
    throw new CommandError(
      'only a comparison such as "sampleRate == 48000" is understood, so all up to EndIf is left out',
    );
  }
  const value = name === 'samplerate' ? format.sampleRate : format.channels;
  if (value === Number(digits)) return ['==', '<=', '>='].includes(operator);
  return operator === '!=' || operator.startsWith(value < Number(digits) ? '<' : '>');
}

/** Tracks the If, ElseIf, Else and EndIf commands of one file. */
export class Conditions {
  private readonly format: Format;
  /** For each open If: whether its branch is still to come, is being read, or is past. */
  private readonly open: ('waiting' | 'taken' | 'past')[] = [];

  constructor(format: Format) {
    this.format = format;
  }

  get isMet(): boolean {
    return (this.open.at(-1) ?? 'taken') === 'taken';
  }

  /** The number of If commands that have not reached their EndIf. */
  get depth(): number {
    return this.open.length;
  }

  /** Handles `command` if it is If, ElseIf, Else or EndIf, and returns whether it was. */
  follow(command: string, expression: string): boolean {
    if (!['if', 'elseif', 'else', 'endif'].includes(command)) return false;
    const { open } = this;
    if (command === 'if') open.push(this.isMet ? 'waiting' : 'past');
    const state = open.pop();
    if (!state) throw new CommandError('there is no If before it');
    if (command === 'endif') return true;
    const top = open.push('past') - 1;
    if (state !== 'waiting') return true;
    open[top] = command === 'else' || holds(expression, this.format) ? 'taken' : 'waiting';
    return true;
  }
}
