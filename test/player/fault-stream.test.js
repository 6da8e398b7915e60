import { expect, test } from 'vitest';
import { FaultStream } from '../../src/player/fault-stream.js';
import { collectGarbage } from '../../src/system/release-memory.js';

const faultWith = (error) => ({ kind: 'filter', subject: 'echo', message: 'it broke', error });

function collect(faults$) {
  const faults = [];
  faults$.subscribe((fault) => faults.push(fault));
  return faults;
}

test('a subscriber gets the very error, and a later one gets its text, code and cause', () => {
  const faults$ = new FaultStream(10);
  const live = collect(faults$);
  const cause = Object.assign(new TypeError('no such file'), { code: 'ENOENT' });
  const error = new Error('cannot load', { cause });
  faults$.next(faultWith(error));
  expect(live[0].error).toBe(error);
  const [late] = collect(faults$);
  expect(late).toMatchObject({ kind: 'filter', subject: 'echo', message: 'it broke' });
  expect(late.error).toBeInstanceOf(Error);
  expect(late.error).toMatchObject({ message: 'cannot load', stack: error.stack });
  expect(late.error.cause).toMatchObject({ name: 'TypeError', code: 'ENOENT' });
});

test('a replayed fault keeps nothing alive that its error refers to', async () => {
  const faults$ = new FaultStream(10);
  class Machine {
    fail() {
      const cause = Object.assign(new Error('inner'), { machine: this });
      faults$.next(faultWith(new Error('outer', { cause })));
      return new WeakRef(this);
    }
  }
  const machine = new Machine().fail();
  await collectGarbage();
  expect(machine.deref()).toBeUndefined();
  expect(collect(faults$)).toHaveLength(1);
});

test('whatever a plugin throws is replayed', () => {
  const faults$ = new FaultStream(10);
  const circular = new Error('round');
  circular.cause = circular;
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  for (const thrown of ['text', null, circular, proxy]) faults$.next(faultWith(thrown));
  const errors = collect(faults$).map(({ error }) => error);
  expect(errors).toMatchObject(['text', null, { message: 'round' }, expect.any(Error)]);
});
