import { firstValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { counting, rendered, rig } from '../player/rig.js';
import { frameNumbers, noise, runs, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const RATE = 44_100;
/** The newest frames that the card cannot give back. */
const RESERVE_FRAMES = 500;
/** The most that a short buffer holds, on the busiest machine, with a fade after it. */
const SOON_FRAMES = 0.4 * RATE;

const steady = (seconds, rate = RATE) =>
  wav(
    [0, 1].map(() => new Float32Array(seconds * rate).fill(0.5)),
    rate,
  );

/** A filter that notes each block's first frame and its length, and declares no `memory`. */
const WITNESS = `export default { name: 'witness', params: { by: { min: 0, max: 1, default: 1, ramp: false } },
  init: ({ next, host }) => ({ playSamples(block) {
    host.log.info(String(Math.round(block.marker * 44100)) + ' ' + block.frames);
    return next.playSamples(block);
  } }) };`;

/** A player with no chosen buffer size, on a card that can be rewound. */
async function deepRig(context, files, options = () => ({})) {
  const made = await rig(context, files, (path) => ({ bufferMs: undefined, ...options(path) }));
  const { card } = made;
  const init = card.init.bind(card);
  card.rewinds = 0;
  card.init = (given) => ({
    ...init(given),
    rewind(frames) {
      const taken = Math.max(0, Math.min(frames, card.queued.length - RESERVE_FRAMES));
      card.queued.length -= taken;
      if (taken > SOON_FRAMES) card.rewinds++;
      return taken;
    },
  });
  const left = () => card.sessions[0].channels[0];
  const isFull = () => card.queued.length >= card.capacity;
  /** Plays in small steps, as a real card does, letting the player refill after each. */
  async function playUntil(isDone) {
    while (!isDone()) {
      await until(isFull, 'a refill');
      card.tick(3000);
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
    await until(isFull, 'a refill');
  }
  return {
    ...made,
    left,
    playUntil,
    deepen: (frames = RATE) => playUntil(() => card.capacity > frames),
    playOn(frames) {
      const end = (card.sessions[0]?.channels[0].length ?? 0) + frames;
      return playUntil(() => card.sessions[0] && left().length >= end);
    },
  };
}

const largestStep = (samples) =>
  samples.reduce((most, value, i) => Math.max(most, Math.abs(value - samples[i - (i > 0)])), 0);

test('no frame is lost or repeated over rewinds, pauses and a track change', async (context) => {
  const files = { 'a.wav': counting(11 * RATE), 'b.wav': counting(6 * RATE, 11 * RATE) };
  const { player, card, seen, start, deepen, playOut, left } = await deepRig(context, files);
  await start('a.wav', 'b.wav');
  const changes = [
    () => player.setVolume(100 - 1e-12),
    () => player.chain.add('gain'),
    () => player.chain.setBypassed('gain', true),
    async () => {
      player.pause();
      player.setVolume(100);
      await player.chain.remove('gain');
      player.resume();
    },
    () => player.setMixing({ replayGain: 'track' }),
  ];
  for (const change of changes) {
    await deepen();
    expect(player.position).toBeCloseTo(left().length / RATE, 4);
    await change();
    expect(card.queued.length).toBeLessThan(SOON_FRAMES);
    expect(player.position).toBeCloseTo(left().length / RATE, 4);
  }
  expect(seen.tracks).toHaveLength(1);
  await playOut();
  expect(card.rewinds).toBe(changes.length);
  expect(runs(frameNumbers(card.channels))).toEqual([[0, 17 * RATE - 1]]);
});

test.for([
  ['the volume', [], (player) => player.setVolume(50), 0.125],
  ['a parameter', ['gain'], (player) => player.chain.setParams('gain', { db: -20 }), 0.1],
  ['a new filter', [], (player) => player.chain.add('gain,db=-20'), 0.1],
  ['a removal', ['gain,db=-20'], (player) => player.chain.remove('gain'), 1],
])('%s is heard soon, and smoothly', async ([, filters, change, gain], context) => {
  const made = await deepRig(context, { 'a.wav': steady(10) }, () => ({ filters }));
  await made.start('a.wav');
  await made.deepen();
  await change(made.player);
  await made.playOn(SOON_FRAMES);
  expect(made.left().at(-1)).toBeCloseTo(0.5 * gain, 5);
  expect(largestStep(made.left())).toBeLessThan(0.005);
});

test.for([RATE, 48_000])(
  'a new preamp is heard soon from a file at %i Hz',
  async (rate, context) => {
    const files = { 'a.wav': steady(10, rate), 'a.cue': CUE };
    const options = () => ({ replayGain: 'track', sampleRate: RATE });
    const { player, start, deepen, playOn, left } = await deepRig(context, files, options);
    await start('a.cue');
    await deepen();
    const before = left().at(-1);
    player.setMixing({ preampDb: -20 });
    await playOn(SOON_FRAMES);
    expect(left().at(-1)).toBeCloseTo(before / 10, 5);
    const settled = left().length;
    await playOn(2 * RATE);
    expect(largestStep(left().slice(1000))).toBeLessThan(0.005);
    expect(largestStep(left().slice(settled))).toBeLessThan(1e-5);
  },
);

const CUE = `FILE "a.wav" WAVE
  TRACK 01 AUDIO
    REM REPLAYGAIN_TRACK_GAIN -3.00 dB
    INDEX 01 00:00:00
`;

test.for(['eq,program=rock', 'crossfeed', 'limiter,ceiling=-12', 'compressor', 'peq,file=bands'])(
  '%s sounds after a rewind as if it had never stopped',
  async (spec, context) => {
    const files = {
      'a.wav': wav([noise(6 * RATE, 1, 0.4), noise(6 * RATE, 2, 0.4)]),
      bands: 'Filter: ON PK Fc 40 Hz Gain 6 dB Q 4\n',
    };
    const options = (path) => ({ filters: [spec.replace('=bands', `=${path('bands')}`)] });
    const { player, card, start, deepen, playOut, left } = await deepRig(context, files, options);
    await start('a.wav');
    await deepen();
    await player.chain.setEnabled(true);
    await playOut();
    const [expected] = (await rendered(files, ['a.wav'], options)).samples;
    expect(card.rewinds).toBe(1);
    expect(left()).toHaveLength(expected.length);
    const error = left().reduce(
      (most, value, i) => Math.max(most, Math.abs(value - expected[i])),
      0,
    );
    expect(error).toBeLessThan(1e-3);
  },
);

test.for(['reverb', 'echo', 'compressor,release=2000'])(
  '%s cannot be rewound, yet runs ahead, and hears each frame once',
  async (spec, context) => {
    const files = { 'a.wav': wav([noise(10 * RATE, 1, 0.2), noise(10 * RATE, 2, 0.2)]) };
    const options = () => ({ filters: [spec] });
    const made = await deepRig(context, files, options);
    const { player, card, start, deepen, playOn, playOut, left } = made;
    await start('a.wav');
    await deepen(RATE / 2);
    player.setVolume(100 - 1e-12);
    expect(card.queued.length).toBeLessThan(SOON_FRAMES);
    await deepen(RATE / 2);
    await player.chain.setEnabled(true);
    await playOn(4 * RATE);
    // More edits tend to follow the first, so the buffer stays short for five seconds.
    expect(card.capacity).toBeLessThan(SOON_FRAMES);
    await deepen(RATE / 2);
    await playOut();
    const [expected] = (await rendered(files, ['a.wav'], options)).samples;
    const error = expected.reduce(
      (most, value, i) => Math.max(most, Math.abs(value - left()[i])),
      0,
    );
    expect(error).toBeLessThan(1e-5);
  },
);

test.for([
  ['bypassing', (chain) => chain.setBypassed('reverb', true)],
  ['removing', (chain) => chain.remove('reverb')],
  ['switching off', (chain) => chain.setEnabled(false)],
])(
  '%s a reverb that has run ahead is heard soon, at the right frame',
  async ([, edit], context) => {
    const files = { 'a.wav': counting(6 * RATE) };
    const made = await deepRig(context, files, () => ({ filters: ['reverb'] }));
    await made.start('a.wav');
    await made.deepen(RATE / 2);
    const dryFrom = made.left().length + SOON_FRAMES;
    await edit(made.player.chain);
    await made.playOut();
    const numbers = frameNumbers(made.card.channels.map((channel) => channel.slice(dryFrom)));
    expect(runs(numbers)).toEqual([[dryFrom, 6 * RATE - 1]]);
  },
);

test('a script that declares no memory hears each frame once, and keeps the buffer short', async (context) => {
  const files = { 'a.wav': steady(12), 'witness.mjs': WITNESS };
  const { player, card, seen, path, start, deepen, playOn } = await deepRig(context, files);
  await start('a.wav');
  await deepen();
  await player.chain.add(path('witness.mjs'));
  await playOn(2 * RATE);
  expect(card.capacity).toBeLessThan(SOON_FRAMES);
  await player.chain.setParams('witness', { by: 0.5 });
  player.setVolume(50);
  await playOn(RATE / 4);
  const blocks = seen.log
    .filter(({ source }) => source === 'witness')
    .map(({ text }) => text.split(' ').map(Number));
  expect(blocks.length).toBeGreaterThan(10);
  expect(blocks.slice(1).map(([first]) => first)).toEqual(
    blocks.slice(0, -1).map(([first, frames]) => first + frames),
  );
  await player.chain.setBypassed('witness', true);
  await deepen();
});

test.for([
  ['a chosen size', { bufferMs: 100 }],
  ['a link', { filters: ['lfo', 'reverb'] }, (player) => player.chain.link('lfo.out=reverb.mix')],
  ['live MIDI', {}, (player) => player.sendMidi([0xc0, 5])],
])('%s keeps the buffer short', async ([, options, prepare], context) => {
  const made = await deepRig(context, { 'a.wav': steady(10) }, () => options);
  await prepare?.(made.player);
  await made.start('a.wav');
  await made.playOn(2 * RATE);
  expect(made.card.capacity).toBeLessThan(SOON_FRAMES);
});

test('a queue edit one second before the end of a track decides what follows it', async (context) => {
  const files = {
    'a.wav': counting(5 * RATE),
    'wrong.wav': counting(RATE, 900_000),
    'b.wav': counting(RATE, 5 * RATE),
  };
  const { player, card, start, deepen, playUntil, playOut, left } = await deepRig(context, files);
  await start('a.wav', 'wrong.wav', 'b.wav');
  await deepen();
  await playUntil(() => left().length >= 4 * RATE);
  player.queue.remove([player.queue.list()[1].id]);
  await playOut();
  expect(card.runs).toEqual([[0, 6 * RATE - 1]]);
});

test('a device that is lost while deep resumes at the frame that was heard', async (context) => {
  const { card, start, deepen, playOut } = await deepRig(context, { 'a.wav': counting(6 * RATE) });
  await start('a.wav');
  await deepen();
  card.unplug();
  card.isPlugged = true;
  await playOut();
  expect(card.runs).toEqual([[0, 6 * RATE - 1]]);
});

test('a first subscriber to the position gets the current one', async (context) => {
  const made = await deepRig(context, { 'a.wav': steady(10) });
  await made.start('a.wav');
  await made.deepen();
  made.card.tick(10_000);
  expect(await firstValueFrom(made.player.position$)).toBeCloseTo(made.left().length / RATE, 4);
});
