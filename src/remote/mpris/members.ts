import type { MessageBus } from '@jellybrick/dbus-next';
import { causeOf, UsageError } from '../../system/errors.js';
import { printable } from '../../system/printable.js';
import { dbus } from './bus.js';

/** One declaration gives a member's type, its introspection and its behaviour. */
export interface Members {
  name: string;
  properties: Record<string, Property>;
  methods: Record<string, Method>;
  /** The signature of each signal. */
  signals?: Record<string, string>;
}

type Exported = Parameters<MessageBus['export']>[1];

interface Property {
  signature: string;
  get(): unknown;
  /** A throw refuses the value. */
  set?(value: never): void;
}

interface Method {
  inSignature?: string;
  call(...values: never[]): unknown;
}

export const constant = (signature: string, value: unknown): Property => ({
  signature,
  get: () => value,
});

const mapped = <T, U>(record: Record<string, T>, change: (value: T) => U): Record<string, U> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));

/** Any other error would reach the caller with its stack trace. */
function refuse(error: unknown): never {
  const name = error instanceof UsageError ? 'InvalidArgs' : 'Failed';
  throw new dbus.DBusError(`org.freedesktop.DBus.Error.${name}`, printable(causeOf(error)));
}

/** Makes the class that the library wants. Signals are only described: the bus sends them. */
export function interfaceOf({ name, properties, methods, signals = {} }: Members): Exported {
  class Described extends dbus.interface.Interface {}
  for (const [key, { get, set }] of Object.entries(properties)) {
    Object.defineProperty(Described.prototype, key, {
      get,
      set(value) {
        try {
          set?.(value as never);
        } catch (error) {
          refuse(error);
        }
      },
    });
  }
  const answering =
    ({ call }: Method): ((...values: never[]) => Promise<void>) =>
    async (...values: never[]): Promise<void> => {
      try {
        await call(...values);
      } catch (error) {
        refuse(error);
      }
    };
  Object.assign(
    Described.prototype,
    mapped(methods, answering),
    mapped(signals, () => () => {}),
  );
  Described.configureMembers({
    properties: mapped(properties, ({ signature, set }) => ({
      signature,
      access: set ? ('readwrite' as const) : ('read' as const),
    })),
    methods: mapped(methods, ({ inSignature }) => ({ inSignature })),
    signals: mapped(signals, (signature) => ({ signature })),
  });
  const instance = new Described(name);
  // The constructor hides the tables that were just made behind empty fields of the same names.
  const { $properties, $methods, $signals } = Described.prototype;
  return Object.assign(instance, { $properties, $methods, $signals });
}
