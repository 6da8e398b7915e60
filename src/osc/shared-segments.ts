import type { ChainEntry, Version } from '../chain-editor/chain-entry.js';
import { ATTACH_KEY, DETACH_KEY } from '../plugin-ui/protocol.js';
import { Segment, STATE } from '../plugin-ui/segment.js';
import { causeOf } from '../system/errors.js';
import { nativeOf } from './ports.js';

const MOST_SEGMENTS = 16;

interface Loan {
  segment: Segment;
  /** The version of the filter's code that has it. */
  version: Version;
}

/** The shared memory that a filter has from its UIs, by ticket. None of it is ever saved. */
export class SharedSegments {
  private readonly entry: ChainEntry;
  private readonly warn: (text: string) => void;
  private readonly loans = new Map<string, Loan>();

  constructor(entry: ChainEntry, warn: (text: string) => void) {
    this.entry = entry;
    this.warn = warn;
  }

  /** Throws the reason for a refusal. */
  attach(ticket: string): void {
    if (this.loans.has(ticket)) throw new Error('it has been attached before');
    if (this.loans.size >= MOST_SEGMENTS) throw new Error(`it has ${MOST_SEGMENTS} already`);
    const loan = { segment: Segment.open(ticket), version: this.entry.version };
    loan.segment.dieWithUsers();
    this.loans.set(ticket, loan);
    this.lend(ticket, loan);
  }

  detach(ticket: string): void {
    const loan = this.loans.get(ticket);
    if (!loan) return;
    this.takeBack(ticket, loan);
    this.drop(ticket, loan);
  }

  /** Lets go of what a dead UI has left, and hands the rest on to a filter that was reloaded. */
  review(): void {
    const isNative = nativeOf(this.entry).library !== undefined;
    for (const [ticket, loan] of this.loans) {
      if (loan.segment.isAbandoned) this.detach(ticket);
      else if (loan.version !== this.entry.version && !isNative) this.handOn(ticket, loan);
    }
  }

  close(): void {
    for (const ticket of this.loans.keys()) this.detach(ticket);
  }

  private handOn(ticket: string, loan: Loan): void {
    this.takeBack(ticket, loan);
    loan.version = this.entry.version;
    try {
      this.lend(ticket, loan);
    } catch (error) {
      this.warn(`its shared memory is refused: ${causeOf(error)}`);
    }
  }

  private lend(ticket: string, loan: Loan): void {
    try {
      const refusal = this.tell(loan, 'attach', ticket);
      if (typeof refusal === 'string' && refusal) throw new Error(refusal);
      loan.segment.state = STATE.attached;
    } catch (error) {
      this.drop(ticket, loan);
      throw error;
    }
  }

  private takeBack(ticket: string, loan: Loan): void {
    try {
      this.tell(loan, 'detach', ticket);
    } catch (error) {
      this.warn(`detach failed: ${causeOf(error)}`);
    }
  }

  private drop(ticket: string, { segment }: Loan): void {
    this.loans.delete(ticket);
    segment.state = STATE.detached;
    segment.close();
  }

  /** A native plugin opens the segment by itself, in its own process. */
  private tell({ segment, version }: Loan, method: 'attach' | 'detach', ticket: string): unknown {
    const { entry } = this;
    if (nativeOf(entry).library !== undefined) {
      const lane = entry.slot?.lane;
      if (!lane) return 'the plugin is not running';
      return lane.configure(method === 'attach' ? ATTACH_KEY : DETACH_KEY, ticket);
    }
    const { ui } = version.filter;
    if (!ui?.attach) return 'the plugin takes none';
    const enclosure = version.enclose(entry.id, (error) => this.warn(causeOf(error)));
    try {
      return enclosure.run(() => ui[method]?.(segment.memory));
    } catch (error) {
      throw new Error(enclosure.explain(error), { cause: error });
    } finally {
      enclosure.close();
    }
  }
}
