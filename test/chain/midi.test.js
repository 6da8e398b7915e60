import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MidiByteParser } from '../../src/chain/midi/byte-parser.js';
import { MidiState } from '../../src/chain/midi/state.js';
import { midiOfWords } from '../../src/remote/midi-words.js';
import { begin, ear, filterOf, octaveUp } from './midi-rig.js';
import { RATE, rig, stageOf } from './rig.js';

const quiet = (frames) => [new Float32Array(frames), new Float32Array(frames)];
const tempo = (seconds, beats, bpm, metre = {}) => {
  return { seconds, beats, bpm, numerator: 4, denominator: 4, barBeats: 0, ...metre };
};

/** Holds audio back until it has 3000 frames, as a block-based filter does. */
const batching = {
  name: 'batching',
  init({ format, next }) {
    let held = 0;
    const flush = () => {
      next.playSamples({ format, samples: quiet(held), frames: held, marker: 0 });
      held = 0;
    };
    const playSamples = ({ frames }) => {
      held += frames;
      if (held >= 3000) flush();
      return frames;
    };
    return { playSamples, drain: flush };
  },
};

test('events arrive on their frame, for any split into blocks, also behind held audio', async () => {
  const frames = fc.uniqueArray(fc.integer({ min: 0, max: 9999 }), { minLength: 1 });
  const sizes = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1 });
  const property = fc.asyncProperty(frames, sizes, async (frames, sizes) => {
    const events = frames.sort((a, b) => a - b).map((frame, i) => [frame, 0xb0, 1, i]);
    const [first, last] = [ear(), ear()];
    const { chain, render } = await rig(first.filter, batching, last.filter);
    begin(chain, events);
    render(quiet(10_000), { sizes });
    expect(first.events).toEqual(events);
    expect(last.events).toEqual(events);
  });
  await fc.assert(property, { seed: 7, numRuns: 25 });
});

test('a filter swallows events and sends its own, to later filters only', async () => {
  const [first, last] = [ear(), ear()];
  const { chain, render } = await rig(first.filter, octaveUp, last.filter);
  const events = [
    [10, 0x90, 60, 99],
    [600, 0xb0, 1, 5],
    [700, 0x80, 60, 0],
  ];
  begin(chain, events);
  render(quiet(1000));
  expect(first.events).toEqual(events);
  expect(last.events).toEqual([[10, 0x90, 72, 99], events[1], [700, 0x80, 72, 0]]);
});

test.for([
  ['bypassed', ({ chain, stages }) => chain.setBypassed(stages[0], true)],
  ['removed', ({ chain, stages }) => chain.remove(stages[0])],
])('a note that a filter changed does not hang when the filter is %s', async ([, edit]) => {
  const last = ear();
  const it = await rig(octaveUp, last.filter);
  begin(it.chain, [
    [10, 0x90, 60, 99],
    [9000, 0x80, 60, 0],
  ]);
  it.play(quiet(10_000), { to: 1000 });
  edit(it);
  it.play(quiet(10_000), { from: 1000 });
  expect(last.events).toEqual([
    [10, 0x90, 72, 99],
    [1000, 0x80, 72, 64],
    [1000, 0x90, 60, 99],
    [9000, 0x80, 60, 0],
  ]);
});

test('a filter added in mid-song is told the program, the controllers and the held keys', async () => {
  const { chain, play } = await rig();
  const [program, held] = [
    [0xc1, 40],
    [0x91, 64, 80],
  ];
  const before = [program, [0xb1, 7, 20], [0xb1, 7, 90], [0x91, 60, 80], held, [0x81, 60, 0]];
  begin(
    chain,
    before.map((data, i) => [i, ...data]),
  );
  play(quiet(2000), { to: 1000 });
  const late = ear();
  await chain.insert(stageOf(late.filter), 0);
  play(quiet(2000), { from: 1000 });
  expect(late.events.map((event) => event.slice(1))).toEqual([program, [0xb1, 7, 90], held]);
});

test('the end of a song lets go of keys and pedal, and the next starts from the defaults', async () => {
  const last = ear();
  const { chain, render } = await rig(last.filter);
  const first = [
    [0, 0xc0, 9],
    [0, 0xb0, 64, 127],
    [5, 0xe0, 0, 100],
    [6, 0x90, 60, 80],
  ];
  begin(chain, first, { toSeconds: 700 / RATE });
  begin(chain, [[0, 0x90, 62, 80]], { marker: 700 / RATE });
  render(quiet(1000));
  expect(last.events.slice(first.length)).toEqual([
    [700, 0x80, 60, 64],
    [700, 0xb0, 64, 0],
    [700, 0xc0, 0],
    [700, 0xe0, 0, 64],
    [700, 0xb0, 64, 0],
    [700, 0x90, 62, 80],
    [1000, 0x80, 62, 64],
  ]);
});

test('a restored program keeps its bank, and a restored data entry its parameter', () => {
  const state = new MidiState();
  const rpn = (number, value) => [
    [0xb0, 101, 0],
    [0xb0, 100, number],
    [0xb0, 6, value],
  ];
  const played = [[0xb0, 0, 1], [0xc0, 5], [0xb0, 0, 2], ...rpn(0, 12), ...rpn(2, 70)];
  for (const data of [...played, [0x99, 36, 100]]) state.apply(data);
  const seen = { entries: {} };
  for (const [status, number, value] of state.restoring()) {
    if (status === 0xc0) seen.program = [seen[0], number];
    else if (number === 6) seen.entries[seen[100]] = value;
    else seen[number] = value;
  }
  expect(seen).toEqual({ 0: 2, 100: 2, 101: 0, program: [1, 5], entries: { 0: 12, 2: 70 } });
});

test('ticks fall on their frames through a change of tempo and metre', async () => {
  const ticks = [];
  const probe = filterOf((state) => ({
    tick: (tick) => ticks.push({ tick, frame: state.frame, ...state.host.transport() }),
  }));
  const { chain, render } = await rig(probe);
  const waltz = { numerator: 3, denominator: 8, barBeats: 1 };
  begin(chain, [], { tempos: [tempo(0, 0, 120), tempo(0.5, 1, 90, waltz)] });
  render(quiet(2 * RATE), { sizes: [777, 31] });
  expect(ticks).toHaveLength(96 + 1.5 * 1.5 * 96);
  ticks.forEach(({ tick, frame }, i) => {
    const seconds = i < 96 ? i / 192 : 0.5 + (i - 96) / 144;
    expect(tick).toBe(i);
    expect(Math.abs(frame - seconds * RATE)).toBeLessThan(0.501);
  });
  expect(ticks[95]).toMatchObject({ bpm: 120, numerator: 4, barBeats: 0, isPlaying: true });
  expect(ticks[96 + 144]).toMatchObject({ bpm: 90, ...waltz, barBeats: 2.5 });
  expect(ticks[96 + 144].beats).toBeCloseTo(2.5, 4);
});

test('a posted message arrives when its moment is heard, and a seek drops the rest', async () => {
  const messages = [];
  const probe = filterOf((state) => ({
    playSamples: () => state.host.post(state.frame, 100),
    heard: (message) => messages.push(message),
  }));
  const { chain, play, format } = await rig(probe);
  play(quiet(1500));
  chain.hear(599 / RATE);
  expect(messages).toEqual([0]);
  chain.hear(601 / RATE);
  expect(messages).toEqual([0, 500]);
  chain.rewind(format);
  chain.hear(Infinity);
  expect(messages).toEqual([0, 500]);
});

test.for([[[0x90, 200, 1]], [[60, 1]], [[0x90, 60]], [undefined]])(
  'a filter that sends %j is bypassed, and the song goes on',
  async ([data]) => {
    const last = ear();
    const sender = filterOf(({ host }) => ({ playSamples: () => host.sendMidi(data) }));
    const { chain, render, failures } = await rig(sender, last.filter);
    begin(chain, [[900, 0xb0, 1, 1]]);
    render(quiet(1000));
    expect(failures).toMatchObject([
      { id: '0', cause: expect.stringMatching(/is not a MIDI message/) },
    ]);
    expect(last.events).toEqual([[900, 0xb0, 1, 1]]);
  },
);

test('a tail goes on while the filter rings, up to 30 seconds', async () => {
  const ringing = (frames) => ({
    name: 'ringing',
    init({ next }) {
      let played = 0;
      return {
        get isRinging() {
          return played < frames;
        },
        playSamples(block) {
          played += block.frames;
          return next.playSamples(block);
        },
      };
    },
  });
  const lengthWith = async (frames) => {
    const { play, chain, blocks } = await rig(ringing(frames));
    play(quiet(1000));
    while (chain.drain(1024));
    return blocks.reduce((sum, block) => sum + block.frames, 0);
  };
  expect(await lengthWith(1000)).toBe(1000);
  expect(await lengthWith(3000)).toBe(1000 + 2048);
  expect((await lengthWith(Infinity)) / RATE).toBeCloseTo(30, 0);
});

test('the wire gives the same messages however it is cut, with clocks and running status', () => {
  const bytes = [5, 0x90, 60, 0xf8, 100, 62, 0, 0xc0, 1, 2, 0xf0, 1, 0xfe, 0xf7, 9, 0xe0, 0, 64];
  const messages = [
    [0x90, 60, 100],
    [0x90, 62, 0],
    [0xc0, 1],
    [0xc0, 2],
    [0xf0, 1, 0xf7],
    [0xe0, 0, 64],
  ];
  for (let cut = 0; cut < bytes.length; cut++) {
    const wire = new MidiByteParser();
    expect([...wire.read(bytes.slice(0, cut)), ...wire.read(bytes.slice(cut))]).toEqual(messages);
  }
});

test('whatever comes down the wire, each message has one status byte, at its start', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 200 }), (bytes) =>
    new MidiByteParser()
      .read(bytes)
      .every(([status, ...rest]) => status >= 0x80 && rest.every((b) => b < 0x80 || b === 0xf7)),
  );
  fc.assert(property, { seed: 7 });
});

test.for(['on 60', 'note-on 60 100', '90 3c 64', '903C64', '0x90 0x3c 0x64', '144,60,100'])(
  '"%s" is middle C',
  (text) => expect(midiOfWords([text])).toEqual([[0x90, 60, 100]]),
);

test.for(['on', 'on 128', 'on/17 60', 'cc 7', '90 3c', '60 100', 'f0 01', 'hello', ''])(
  '"%s" is refused',
  (text) => expect(() => midiOfWords([text])).toThrow(/is not whole MIDI/),
);

test('a flood of live messages in a pause loses no note-off, and no setting', async () => {
  const last = ear();
  const { chain, play } = await rig(last.filter);
  const { sequencer } = chain;
  sequencer.playLive([0x90, 60, 99]);
  play(quiet(100));
  sequencer.playLive([0x80, 60, 0]);
  sequencer.playLive([0xc0, 5]);
  for (let i = 0; i <= 20_000; i++) sequencer.playLive([0xb0, 1, i % 128]);
  play(quiet(200), { from: 100 });
  expect(last.events).toContainEqual([100, 0x80, 60, 0]);
  expect(last.events).toContainEqual([100, 0xc0, 5]);
  expect(last.events.at(-1)).toEqual([100, 0xb0, 1, 20_000 % 128]);
  expect(last.events.length).toBeLessThan(10_000);
});

test.for([1e12, 1e-300])('a BPM tag of %d is taken for none', async (bpm) => {
  let ticks = 0;
  const tick = () => expect(++ticks).toBeLessThan(1000);
  const { chain, render } = await rig(filterOf(() => ({ tick })));
  begin(chain, [], { bpm });
  render(quiet(RATE));
  expect(ticks).toBe(2 * 96);
});
