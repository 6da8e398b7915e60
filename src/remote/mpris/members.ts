import type { MessageBus } from '@jellybrick/dbus-next';
import { causeOf, UsageError } from '../../system/errors.js';
import { printable } from '../../system/printable.js';
import { dbus } from './bus.js';

/** Declares a D-Bus interface: each member's signature and its behaviour. */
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
  /** Throws to refuse the value. */
  set?(value: never): void;
}

interface Method {
  inSignature?: string;
  call(...values: never[]): unknown;
}

/** Declares a read-only property whose value never changes. */
export const constant = (signature: string, value: unknown): Property => ({
  signature,
  get: () => value,
});

const mapped = <T, U>(record: Record<string, T>, change: (value: T) => U): Record<string, U> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));

/** Rethrows as a DBusError, since the library sends any other error with its stack trace. */
function throwDBusError(error: unknown): never {
  const name = error instanceof UsageError ? 'InvalidArgs' : 'Failed';
  throw new dbus.DBusError(`org.freedesktop.DBus.Error.${name}`, printable(causeOf(error)));
}

/**
 * Builds the object that the D-Bus library exports. Signals are only declared for introspection;
 * the caller sends them on the bus.
 */
export function interfaceOf({ name, properties, methods, signals = {} }: Members): Exported {
  class Described extends dbus.interface.Interface {}
  for (const [key, { get, set }] of Object.entries(properties)) {
    Object.defineProperty(Described.prototype, key, {
      get,
      set(value) {
        try {
          set?.(value as never);
        } catch (error) {
          throwDBusError(error);
        }
      },
    });
  }
  const wrapMethod =
    ({ call }: Method): ((...values: never[]) => Promise<void>) =>
    async (...values: never[]): Promise<void> => {
      try {
        await call(...values);
      } catch (error) {
        throwDBusError(error);
      }
    };
  Object.assign(
    Described.prototype,
    mapped(methods, wrapMethod),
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
  // The library's constructor shadows the prototype's member tables with empty fields.
  const { $properties, $methods, $signals } = Described.prototype;
  return Object.assign(instance, { $properties, $methods, $signals });
}
