import { expect, test } from 'vitest';
import { instrumentAsFilter } from '../../src/hosts/instrument/instrument-filter.js';
import { bend, control, off, on, perform, program, start } from './perform.js';

/** 5 ms. */
const RAMP = 221;

/** An instrument whose voices are the constant 1, and which logs each call with its voice's age. */
async function probe({ voice = {}, ...instance } = {}) {
  const [log, notes] = [[], []];
  const trigger = (note) => {
    let age = 0;
    const tell = (what) => () => log.push(`${what} ${note.key} at ${age}`);
    notes.push(note);
    return {
      render([out], frames) {
        const count = Math.min(frames, (voice.frames ?? Infinity) - age);
        out.fill(1, 0, count);
        age += count;
        return count;
      },
      release: tell('release'),
      kill: tell('kill'),
      retrigger: voice.retriggers && tell('retrigger'),
      ...voice,
    };
  };
  const stage = await start(instrumentAsFilter({ init: () => ({ trigger, ...instance }) }));
  return { log, notes, stage, play: (events, frames = 1000) => perform(stage, events, frames) };
}

const lasting = (event, frames) => ({
  ...event,
  data: Object.assign(event.data, { lengthSeconds: frames / 44_100 }),
});
const system = (frame, ...bytes) => ({ frame, data: [0xf0, ...bytes, 0xf7] });

test('a voice starts and is released on the frame, and can end itself', async () => {
  const { play, log, notes, stage } = await probe({ voice: { frames: 500 } });
  const [left] = play([on(37, 60), off(137, 60, 127)]);
  expect([left.indexOf(1), left.lastIndexOf(1)]).toEqual([37, 536]);
  expect(log).toEqual(['release 60 at 100', 'kill 60 at 500']);
  expect(notes[0].releaseVelocity).toBe(1);
  expect(stage.isRinging).toBe(false);
});

test('volume follows the square law, and velocity can be left out of it', async () => {
  const events = [control(0, 7, 50), control(0, 11, 100), on(0, 60, 64)];
  const channel = 0.25 * (100 / 127) ** 2;
  expect((await probe()).play(events)[0][0]).toBeCloseTo(channel * (64 / 127) ** 2, 6);
  const unlinked = await probe({ linksVelocity: false });
  expect(unlinked.play(events)[0][0]).toBeCloseTo(channel, 6);
  expect(unlinked.notes[0]).toMatchObject({ velocity: 64 / 127, initial: { volume: 1 } });
});

test('pan keeps the power, and moves in a straight line', async () => {
  const [left, right] = (await probe()).play([on(0, 60), control(100, 10, 127)]);
  expect([left[100], right[100]]).toEqual([1, 1]);
  expect(left[200]).toBeCloseTo(1 - 100 / RAMP, 6);
  expect([left[100 + RAMP], right[100 + RAMP]]).toEqual([0, Math.fround(Math.SQRT2)]);
});

test('a stereo voice keeps its sides', async () => {
  const render = ([left, right], frames) => left.fill(0.25) && right.fill(0.5) && frames;
  const [left, right] = (await probe({ voice: { isStereo: true, render } })).play([on(0, 60)]);
  expect([left[9], right[9]]).toEqual([0.25, 0.5]);
});

test('bend moves the final pitch over the range that RPN 0 sets, which an NRPN leaves alone', async () => {
  const { play, notes } = await probe();
  play([on(0, 72), bend(1, 0), control(2, 74, 127)]);
  expect(notes[0]).toMatchObject({ initial: { pitch: 1200 }, final: { pitch: 1000, cutoff: 1 } });
  play([control(0, 101, 0), control(0, 100, 0), control(0, 6, 12), control(0, 38, 50)]);
  play([control(0, 99, 1), control(0, 98, 8), control(0, 6, 70)]);
  expect(notes[0].final.pitch).toBe(-50);
  play([control(0, 121, 0)]);
  expect(notes[0].final.pitch).toBe(1200);
});

test('sustain holds every note, sostenuto only those that were down', async () => {
  const sustained = await probe();
  sustained.play([on(0, 60), control(5, 64, 127), control(10, 123, 0), control(300, 64, 0)]);
  expect(sustained.log).toEqual(['release 60 at 300']);
  const { play, log } = await probe();
  play([on(0, 60), control(5, 66, 127), on(10, 62), off(20, 60), off(20, 62), control(90, 66, 0)]);
  expect(log).toEqual(['release 62 at 10', 'release 60 at 90']);
});

test('all notes off and all sound off keep to their channel', async () => {
  const { play, log } = await probe();
  const ons = [0, 1, 2].map((channel) => on(0, 60 + channel, 127, channel));
  play([...ons, control(10, 123, 0, 0), control(10, 120, 0, 1)]);
  expect(log).toEqual(['release 60 at 10', `kill 61 at ${10 + RAMP}`]);
});

test('a key struck again retriggers a voice that can be, and else gets a new one', async () => {
  const events = [on(0, 60), on(50, 60, 30), off(80, 60)];
  const again = await probe({ voice: { retriggers: true } });
  again.play(events);
  expect(again.log).toEqual(['retrigger 60 at 50', 'release 60 at 80']);
  expect(again.notes.map((note) => note.velocity)).toEqual([30 / 127]);
  const anew = await probe();
  anew.play(events);
  expect(anew.log).toEqual(['release 60 at 50', 'release 60 at 30']);
});

test('a note outlasts the note-off of one that it overlaps, and ends even without its own', async () => {
  const { play, log, notes } = await probe();
  play([lasting(on(0, 60), 110), lasting(on(100, 60), 441), off(110, 60)]);
  expect(log).toEqual(['release 60 at 100', 'release 60 at 441']);
  expect(notes[1].lengthSeconds).toBe(0.01);
});

test('stealing takes a released voice before an older held one, and fades it', async () => {
  const { play, log } = await probe({ polyphony: 2 });
  const [left] = play([on(0, 60), on(10, 61), off(20, 61), on(100, 62), on(500, 63)]);
  expect(log.slice(1)).toEqual([`kill 61 at ${90 + RAMP}`, `kill 60 at ${500 + RAMP}`]);
  for (let i = 101; i < 500; i++) expect(left[i - 1] - left[i]).toBeLessThan(1.01 / RAMP);
  expect(left[499]).toBe(2);
});

test('a flood of notes leaves a bounded number of voices, and uninit kills the rest', async () => {
  const { play, log, stage } = await probe({ voice: { release: undefined } });
  play(
    Array.from({ length: 2048 }, (_, i) => on(0, i % 128, 127, i >> 7)),
    1,
  );
  expect(2048 - log.length).toBeLessThan(400);
  stage.uninit();
  expect(log.length).toBe(2048);
});

test('reset kills the voices and returns the channels to their defaults', async () => {
  const { play, log, notes, stage } = await probe();
  play([control(0, 0, 1), program(0, 5), control(0, 7, 1), bend(0, 0), on(0, 60)]);
  stage.reset();
  expect(log).toEqual(['kill 60 at 1000']);
  expect(play([on(5, 60)])[0].indexOf(1)).toBe(5);
  expect(notes).toMatchObject([
    { program: 5, bank: 128 },
    { program: 0, bank: 0, final: { pitch: 0 } },
  ]);
});

test('GS and XG songs choose their drum channels, until a reset', async () => {
  const { play, notes } = await probe();
  const strikes = (frame) => [0, 1, 9, 10].map((channel) => on(frame, 36, 1, channel));
  const gs = system(0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x1a, 0x15, 2, 0x0f);
  const xg = [control(0, 0, 127, 1), program(0, 0, 1)];
  play([gs, ...xg, ...strikes(0), system(5, 0x7e, 0x7f, 9, 1), ...strikes(5)]);
  expect(notes.map(({ isDrum }) => Number(isDrum))).toEqual([0, 1, 1, 1, 0, 0, 1, 0]);
});

test('a voice that does not say what it wrote is an error', async () => {
  const { play } = await probe({ voice: { render() {} } });
  expect(() => play([on(0, 60)])).toThrow('a voice returned undefined');
});
