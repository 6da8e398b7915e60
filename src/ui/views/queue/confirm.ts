import type { Context } from '../../view.js';

/** An Enter this soon after `y` or `n` is taken as part of the answer. */
const HABIT_MS = 700;

let answeredAtMs = Number.NEGATIVE_INFINITY;

/** Asks a question that `y` or `n` answers at once. `yes` says what agreeing does. */
export async function confirm(context: Context, title: string, yes: string): Promise<boolean> {
  const items = [
    { label: 'No', key: 'n', value: false },
    { label: 'Yes', key: 'y', detail: yes, value: true },
  ];
  const answer = await context.pick({ title, items });
  answeredAtMs = performance.now();
  return answer ?? false;
}

/** Whether a question was answered a moment ago, so that an Enter now should not change the track. */
export const wasJustAnswered = (): boolean => performance.now() - answeredAtMs < HABIT_MS;
