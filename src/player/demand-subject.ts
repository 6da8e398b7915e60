import { BehaviorSubject, type Subscription } from 'rxjs';

/** A BehaviorSubject whose owner is told of a first subscriber, in time to refresh the value. */
export class DemandSubject<T> extends BehaviorSubject<T> {
  private readonly onDemand: () => void;

  constructor(initial: T, onDemand: () => void) {
    super(initial);
    this.onDemand = onDemand;
  }

  override subscribe(...args: unknown[]): Subscription {
    if (!this.observed) this.onDemand();
    return Reflect.apply(super.subscribe, this, args);
  }
}
