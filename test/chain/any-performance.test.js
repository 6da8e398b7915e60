import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maxDifference } from '../support/signals.js';
import { apply, edits } from './edits.js';
import { begin, ear, filterOf, octaveUp } from './midi-rig.js';
import { rig, stageOf } from './rig.js';
import { altered, batching, latent, nibbling, scale } from './sample-filters.js';

const ones = (frames) => [new Float32Array(frames).fill(1), new Float32Array(frames).fill(1)];
const sizes = fc.array(fc.integer({ min: 20, max: 3000 }), { minLength: 1, maxLength: 4 });
const holding = fc.oneof(
  ...[latent, batching, nibbling].map((make) => fc.integer({ min: 20, max: 2500 }).map(make)),
);
const inOrder = (events) => events.toSorted(([a], [b]) => a - b);

/** Publishes a saw, a step every 100 frames. */
const saw = filterOf((state) => ({
  playSamples({ frames }) {
    for (let at = (100 - (state.frame % 100)) % 100; at < frames; at += 100)
      state.host.setController('out', ((state.frame + at) % 1100) / 1100, at);
  },
}));

function link(chain, target, controller, isFeedback = false) {
  chain.setLinks(target, new Map([['factor', { controller, min: 0, max: 1, isFeedback }]]));
}

test('a linked parameter moves the same for any split into blocks, behind any latency', async () => {
  const turns = fc.array(fc.tuple(fc.nat(5999), fc.constant(0xb0), fc.constant(1), fc.nat(127)));
  const between = fc.array(holding, { maxLength: 2 });
  const property = fc.asyncProperty(turns, between, sizes, async (turns, between, sizes) => {
    const heard = async (filters, sizes) => {
      const { chain, stages, render, failures } = await rig(saw, ...filters, scale(1), scale(1));
      link(chain, stages.at(-2), () => stages[0].slot.activeScheduler.controllers.get('out'));
      link(chain, stages.at(-1), () => chain.sequencer.controllers.get('cc1'));
      begin(chain, inOrder(turns));
      const [left] = render(ones(6000), { sizes });
      expect(failures).toEqual([]);
      return left;
    };
    const plain = await heard([], [6000]);
    expect(Math.min(...plain)).toBeLessThan(0.5);
    expect(maxDifference(await heard(between, sizes), plain)).toBe(0);
  });
  await fc.assert(property, { numRuns: 40 });
});

test('a link from a later filter gives the same for any split into blocks', async () => {
  const heard = async (sizes) => {
    const { chain, stages, render } = await rig(scale(1), saw);
    link(chain, stages[0], () => stages[1].slot.activeScheduler.controllers.get('out'), true);
    return render(ones(4000), { sizes })[0];
  };
  const whole = await heard([4000]);
  expect(Math.min(...whole)).toBeLessThan(0.5);
  await fc.assert(
    fc.asyncProperty(sizes, async (sizes) => maxDifference(await heard(sizes), whole) === 0),
  );
});

const SONG_FRAMES = 24_000;
/** Long enough for every fade and latency to be over. */
const FRAMES = 45_000;

/** Notes on keys of their own, which all end, and turns of one knob. */
const song = fc
  .tuple(
    fc.array(fc.tuple(fc.nat(SONG_FRAMES / 2), fc.nat(SONG_FRAMES / 2)), { maxLength: 11 }),
    fc.array(fc.tuple(fc.nat(SONG_FRAMES), fc.nat(127)), { minLength: 1 }),
  )
  .map(([notes, turns]) =>
    inOrder([
      ...notes.flatMap(([start, length], key) => [
        [start, 0x90, key, 99],
        [start + length, 0x80, key, 0],
      ]),
      ...turns.map(([frame, value]) => [frame, 0xb0, 1, value]),
    ]),
  );

/** Sends each message on 700 frames later. */
const lagging = filterOf(({ host }) => ({
  midi({ frame, data }) {
    host.sendMidi(data, frame + 700);
    return true;
  },
}));
const lateListener = altered(latent(900), () => ({ midi() {} }));
const EDITED = { octaveUp, lagging, lateListener, latent: latent(2500), batching: batching(1500) };

test('after any order of edits no note hangs, and a knob and its link are up to date', async () => {
  const name = fc.constantFrom(...Object.keys(EDITED));
  const names = fc.array(name, { maxLength: 3 });
  const holds = async (events, names, list, sizes) => {
    const { chain, play, failures, blocks } = await rig(...names.map((each) => EDITED[each]));
    const last = ear();
    const kept = [stageOf(last.filter), stageOf(scale(2))];
    for (const stage of kept) await chain.insert(stage, chain.stages.length);
    link(chain, kept[1], () => chain.sequencer.controllers.get('cc1'));
    begin(chain, events);
    const audio = ones(FRAMES);
    let from = 0;
    for (const edit of list.filter(({ kind }) => kind !== 'all')) {
      play(audio, { from, to: from + edit.afterFrames, sizes });
      from += edit.afterFrames;
      await apply(chain, { ...edit, filter: EDITED[edit.filter] }, false, kept.length);
    }
    play(audio, { from, sizes });
    const held = new Set();
    for (const [, status, key] of last.events) {
      if (status === 0x90) held.add(key);
      if (status === 0x80) held.delete(key);
    }
    const knob = (all) => all.findLast(([, status]) => status === 0xb0)?.[3];
    expect({ failures, held, knob: knob(last.events) }).toEqual({
      failures: [],
      held: new Set(),
      knob: knob(events),
    });
    expect(blocks.at(-1).samples[0].at(-1)).toBeCloseTo(knob(events) / 127, 5);
  };
  await fc.assert(fc.asyncProperty(song, names, edits(name), sizes, holds), {
    numRuns: 60,
  });
});
