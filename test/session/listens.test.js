import { BehaviorSubject, Subject } from 'rxjs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listensOf } from '../../dist/src/session/listens.js';

/** Runs `script` on a player that has only a clock, and returns the number of listens. */
function listensIn(script) {
  let nowMs = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => clock.mockRestore());
  const [track$, state$] = [new BehaviorSubject(), new BehaviorSubject('playing')];
  const engine = { track$, state$, progress$: new Subject(), position: 0 };
  let [count, serial] = [0, 0];
  listensOf(engine).subscribe(() => count++);
  const seek = (seconds) => {
    engine.position = seconds;
    engine.progress$.next(seconds);
  };
  script({
    seek,
    start(duration, at = 0) {
      engine.position = at;
      track$.next({ serial: ++serial, duration });
    },
    hear(seconds) {
      for (let i = 0; i < seconds; i++) {
        nowMs += 1000;
        seek(engine.position + 1);
      }
    },
    pause(seconds) {
      state$.next('paused');
      seek(engine.position);
      nowMs += 1000 * seconds;
    },
  });
  track$.next(undefined);
  return count;
}

test.each([
  [
    'less than half',
    0,
    [
      ['start', 100],
      ['hear', 49],
    ],
  ],
  [
    'half',
    1,
    [
      ['start', 100],
      ['hear', 50],
    ],
  ],
  [
    'four minutes of an hour',
    1,
    [
      ['start', 3600],
      ['hear', 240],
    ],
  ],
  [
    'a seek past the middle',
    0,
    [
      ['start', 100],
      ['hear', 5],
      ['seek', 90],
      ['hear', 10],
    ],
  ],
  [
    'a pause, and a seek in it',
    0,
    [
      ['start', 100],
      ['hear', 5],
      ['pause', 600],
      ['seek', 90],
    ],
  ],
  [
    'a seek back',
    1,
    [
      ['start', 100],
      ['hear', 90],
      ['seek', 0],
      ['hear', 90],
    ],
  ],
  [
    'a repeat',
    2,
    [
      ['start', 100],
      ['hear', 100],
      ['start', 100],
      ['hear', 100],
    ],
  ],
  [
    'a late resume',
    1,
    [
      ['start', 900],
      ['hear', 300],
      ['start', 900, 300],
      ['hear', 600],
    ],
  ],
])('%s gives %i listens', (_, expected, steps) => {
  const script = (player) => {
    for (const [name, ...args] of steps) player[name](...args);
  };
  expect(listensIn(script)).toBe(expected);
});
