import { map, Observable, ReplaySubject } from 'rxjs';
import type { Fault } from '../system/report.js';

const MAX_CAUSES = 4;

const isPrimitive = (value: unknown): boolean => Object(value) !== value;

/**
 * Copies an error's text, codes and causes. The error itself refers to every object on its call
 * stack, which may include a whole Lua machine or a plugin's buffers.
 */
function copyOf(error: unknown, causesLeft = MAX_CAUSES): unknown {
  if (isPrimitive(error)) return error;
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  const copy = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  try {
    const { name, message, stack, cause, ...fields } = error as Error;
    for (const [key, value] of Object.entries({ name, message, stack }))
      if (typeof value === 'string') Object.defineProperty(copy, key, { value, writable: true });
    Object.assign(
      copy,
      Object.fromEntries(Object.entries(fields).filter(([, value]) => isPrimitive(value))),
    );
    if (cause !== undefined && causesLeft > 0) copy.cause = copyOf(cause, causesLeft - 1);
  } catch {
    // A plugin may throw anything, even an object whose getters throw.
  }
  return copy;
}

/**
 * The player's faults. A subscriber gets each new fault with the error that was thrown, after the
 * recent ones, which have only a copy of theirs.
 */
export class FaultStream extends Observable<Fault> {
  private readonly copies$: ReplaySubject<Fault>;
  /** The fault behind each copy, while it is being delivered. */
  private readonly originals = new Map<Fault, Fault>();

  constructor(mostReplayed: number) {
    super((subscriber) =>
      this.copies$.pipe(map((copy) => this.originals.get(copy) ?? copy)).subscribe(subscriber),
    );
    this.copies$ = new ReplaySubject(mostReplayed);
  }

  next(fault: Fault): void {
    const copy = fault.error === undefined ? fault : { ...fault, error: copyOf(fault.error) };
    this.originals.set(copy, fault);
    this.copies$.next(copy);
    this.originals.delete(copy);
  }

  complete(): void {
    this.copies$.complete();
  }
}
