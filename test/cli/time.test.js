import { expect, test } from 'vitest';
import { progressLine } from '../../src/cli/progress.ts';
import { formatTime, parseTime } from '../../src/system/time.ts';

test.each([
  ['0', 0],
  ['90', 90],
  ['.5', 0.5],
  ['1:30', 90],
  ['90:00', 5400],
  ['1:02:03.25', 3723.25],
])('the time %s is %f seconds', (text, seconds) => {
  expect(parseTime(text)).toBe(seconds);
});

test.each(['', '-1', '1:', ':30', '1:60', '1:60:00', '1:2:3:4', '1.5:00', '1e3', '0x10', 'soon'])(
  '"%s" is not a time',
  (text) => expect(parseTime(text)).toBeUndefined(),
);

test('a time is shown in whole seconds, with hours only when it has some', () => {
  expect([0, 59.99, 600, 3723].map(formatTime)).toEqual(['0:00', '0:59', '10:00', '1:02:03']);
});

test('the progress line fits its width, and drops the bar before the times', () => {
  expect(progressLine(26, 30, 60)).toBe('  0:30 / 1:00 [=====-----]');
  expect(progressLine(26, 99, 60)).toBe('  1:39 / 1:00 [==========]');
  expect(progressLine(26, 30, 60, 'paused')).toBe('  0:30 / 1:00 paused');
  expect(progressLine(26, 30, undefined)).toBe('  0:30');
});
