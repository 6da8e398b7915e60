// Times taken from the recording of a card on which the `numbered` signal plays, all in ms.
import { setTimeout as sleep } from 'node:timers/promises';
import { SAMPLE_RATE } from './material.js';

const TRIALS = 9;
const POSITION_TRIALS = 31;
const STEADY_FRAMES = SAMPLE_RATE / 4;

const inMs = (frames) => (1000 * frames) / SAMPLE_RATE;
const follows = (card) => (frame) => card.numberAt(frame) === card.numberAt(frame - 1) + 1;

/** Waits for the untouched signal, and then a little, so that trials meet every phase of a buffer. */
async function steady(card, trial) {
  await card.find(card.frames, follows(card), 'unbroken sound', STEADY_FRAMES);
  await sleep((trial * 37) % 100);
}

/** From `act` to the first frame for which `holds` is true. */
async function timeTo(card, act, holds, what) {
  const from = card.frameAt(performance.now());
  await act();
  return inMs((await card.find(from, holds, what)) - from);
}

/** Before each trial, the player is left alone for `aloneMs`. */
async function trials(card, count, aloneMs, measure) {
  const results = [];
  for (let trial = 0; trial < count; trial++) {
    await sleep(aloneMs);
    await steady(card, trial);
    results.push(await measure(trial));
  }
  return results;
}

export async function firstSound(card, startMs) {
  const from = card.frameAt(startMs);
  return inMs((await card.find(from, follows(card), 'the first sound')) - from);
}

export function silence(card) {
  return card.find(card.frames, (frame) => card.isSilent(frame), 'silence', STEADY_FRAMES);
}

export function pauses(card, { pause, resume }, aloneMs = 0) {
  return trials(card, TRIALS, aloneMs, async () => {
    const ms = await timeTo(card, pause, (frame) => card.isSilent(frame), 'a pause');
    await silence(card);
    await resume();
    return ms;
  });
}

/** Back and forth, between places that no player has buffered together. */
export function seeks(card, { seek }, trackSeconds, aloneMs = 0) {
  return trials(card, TRIALS, aloneMs, (trial) => {
    const seconds = Math.round(trackSeconds * (trial % 2 ? 0.1 : 0.6)) + trial;
    const isThere = (frame) =>
      follows(card)(frame) && Math.abs(card.numberAt(frame) / SAMPLE_RATE - seconds) < 0.5;
    return timeTo(card, () => seek(seconds), isThere, 'a seek');
  });
}

/** To the first frames that `act` alters. A gap in the sound does not count. */
export function change(card, act) {
  let frame = card.frames - 1;
  let expected = card.numberAt(frame);
  const isAltered = (asked) => {
    while (frame < asked) if (!card.isSilent(++frame)) expected++;
    return asked === frame && !card.isSilent(frame) && card.numberAt(frame) !== expected;
  };
  return timeTo(card, act, isAltered, 'a change');
}

export function changes(card, setQuieter, aloneMs = 0) {
  return trials(card, TRIALS, aloneMs, async () => {
    const ms = await change(card, () => setQuieter(true));
    await setQuieter(false);
    return ms;
  });
}

/** How far each position told is from the one heard, either way. */
export function positionErrors(card, { position }) {
  return trials(card, POSITION_TRIALS, 0, async () => {
    const askedMs = performance.now();
    const seconds = await position();
    const from = card.frameAt((askedMs + performance.now()) / 2);
    const frame = await card.find(from, follows(card), 'sound');
    return Math.abs(1000 * seconds - inMs(card.numberAt(frame)));
  });
}
