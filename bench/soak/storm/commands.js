// Random calls of every method. No text here names a place outside the storm's own folder.
import { argumentsOf, COMMANDS } from '../../../dist/src/remote/commands.js';
import { FFMPEG, LADSPA, LV2, SEND } from '../material.js';
import { libraryMakers } from './library-commands.js';

const MAX_FILTERS = 8;
const MAX_TRACKS = 400;
const SPECS = [
  ...'gain eq echo reverb limiter compressor crossfeed stereo tempo lfo lfo envelope'.split(' '),
  ...['peq,file=bands.txt', 'convolver,file=room.wav', './hot.js', './level.lua', 'synth'],
  ...[LADSPA, 'ladspa:amp:amp_stereo', 'gain,id=a.b', 'lfo,id=midi', 'lfo,sync=1/4,id=__proto__'],
  ...['peq', 'convolver,file=text.flac', './gone.js', 'gain,db=loud', 'null', 'ladspa:gone'],
  ...['dssi:hexter', LV2, LV2, 'lv2:gone', './worklet.js', './bands.txt', './room.wav'],
  ...[FFMPEG, 'ffmpeg,graph=atempo=1.5', 'ffmpeg,graph=loudnorm', 'ffmpeg,graph=nonsense'],
  ...[SEND, 'send,preset=one', 'send,preset=./preset.json', 'peq,type1=peak,hz1=100,gain1=3'],
];
const PRESETS = ['one', 'two', 'three', './preset.json', 'text.flac/x', 'gone'];
/** The environment leads each of these to the storm's own sound server. */
const OUTPUTS = 'pulse pulse pulse,device=card pulse,device=gone alsa null nonsense'.split(' ');
const STREAMS = [
  ...'status state position seeked track chain chainMeters queue meters'.split(' '),
  ...'library playlists ratings listens'.split(' '),
];
const WORDS = ['', ' ', 'nonsense', '__proto__', 'constructor', 'é\u202e\x1b[2J', 'x'.repeat(5000)];
const NUMBERS = [-1, 0, 0.5, 1e-9, 101, 2 ** 31, 1e300, -1e300];
const JUNK = [...WORDS, ...NUMBERS, 'a\0b', null, true, [], [null], [[1]], {}, { path: 7 }];
const BAD_LINES = ['{', '[]', 'null', '[1,[]]', '{"jsonrpc":"2.0"}', '\0\ufffd', '['.repeat(1e5)];
/** How much more often than the others. Those that silence the music are outweighed. */
const WEIGHTS = {
  ...{ play: 6, resume: 3, seek: 4, next: 3, midi: 6, 'queue.add': 4, 'queue.play': 3 },
  ...{ 'chain.add': 6, 'chain.set': 6, 'chain.link': 5, 'chain.move': 2, 'chain.bypass': 2 },
  ...{ 'chain.undo': 3, 'chain.compare': 2, 'queue.undo': 3, 'queue.redo': 2, loop: 2 },
  ...{ 'preset.save': 3, 'playlist.save': 3, 'output.set': 2 },
  quit: 0,
};
/** Calls that mostly work only just after another. */
const SEQUELS = {
  ...{ 'chain.undo': 'chain.redo', 'queue.undo': 'queue.redo', 'chain.compare': 'chain.compare' },
  ...{ 'preset.save': 'preset.load', 'playlist.save': 'playlist.load' },
};

/** For each method, a maker of params that are likely to be taken. */
function makersFor(dice, inputs, { status, entries, revision }) {
  const maybe = (value) => (dice.oneIn(2) ? value : undefined);
  const filter = () => dice.pick(status.chain) ?? { id: 'none', params: [], programs: [] };
  const id = () => ({ id: filter().id });
  const peq = () => (status.chain.find(({ name }) => name === 'peq') ?? filter()).id;
  const trackId = () => dice.pick(entries)?.id ?? 0;
  const seconds = () => dice.pick([0, 0.01, 1, 11.9, 12, 1000]) * dice.pick([1, dice.fraction()]);
  const entry = () => ({
    path: dice.pick(inputs),
    ...{ start: maybe(seconds()), end: maybe(seconds()), duration: maybe(seconds()) },
    ...{ gapBefore: maybe(dice.fraction()), gapAfter: maybe(dice.fraction()) },
    ...{ gainDb: maybe(dice.pick([-200, -6, 120])), title: maybe(dice.pick(WORDS)) },
  });
  const some = () => ({
    inputs: dice.several(3, () => (dice.oneIn(4) ? entry() : dice.pick(inputs))),
  });
  const valueFor = ({ type, min, max, choices }) =>
    ({
      number: dice.pick([min, max, min + dice.fraction() * (max - min)]),
      toggle: dice.oneIn(2),
      choice: dice.pick(choices ?? []),
      file: dice.pick(['bands.txt', 'room.wav', 'mono.wav', 'gone']),
    })[type] ?? dice.pick(WORDS);
  const parameter = (of = filter()) => ({ of, param: dice.pick(of.params) ?? { id: 'none' } });
  const target = ({ of, param } = parameter()) => `${of.id}.${param.id}`;
  const sources = status.chain.flatMap((of) => of.controllers.map((out) => `${of.id}.${out}`));
  const linked = status.chain.flatMap((of) => Object.keys(of.links).map((to) => `${of.id}.${to}`));
  const [key, byte] = [() => 60 + dice.below(4), () => dice.below(128)];
  return {
    ...libraryMakers(dice, some, revision),
    mute: () => ({ on: dice.oneIn(3) }),
    shuffle: () => ({ on: maybe(dice.oneIn(2)), album: maybe(true) }),
    sleep: () => ({ time: maybe(dice.pick([0.05, 1, 5, '30m', 'off'])) }),
    loop(start = seconds() % 12) {
      const end = start + dice.pick([0.001, 0.2, 2, 1000]);
      return dice.pick([{}, { start: 'off' }, { start }, { start, end }, { start, end }]);
    },
    'output.set': () => ({ spec: dice.pick(OUTPUTS) }),
    details: () => maybe({ inputs: [dice.pick(inputs)] }),
    'queue.details': () => ({ id: trackId() }),
    'queue.sort': () => ({
      fields: dice.several(2, () => dice.pick(['artist', 'album', 'year', 'title', 'path'])),
      reverse: dice.oneIn(2),
    }),
    'chain.compare': () => ({ on: maybe(dice.oneIn(2)), ...maybe(id()) }),
    'chain.export': () => ({ id: peq(), path: 'disk/bands.txt', force: !dice.oneIn(4) }),
    'preset.compare': () => ({ name: dice.pick(PRESETS), other: maybe(dice.pick(PRESETS)) }),
    'preset.bind': () => ({ name: dice.oneIn(2) ? 'off' : dice.pick(PRESETS) }),
    play: () => ({ id: maybe(trackId()), seconds: maybe(seconds()) }),
    seek: () => ({ seconds: seconds() * dice.pick([1, 1, -1]), relative: dice.oneIn(2) }),
    volume: () => ({ percent: dice.below(101), relative: dice.oneIn(4) }),
    repeat: () => ({ mode: maybe(dice.pick(['off', 'one', 'all'])) }),
    crossfade: () => ({ seconds: dice.pick([0, 0, 0.01, 1, 10]) }),
    preamp: () => ({ db: dice.below(24) - 12 }),
    open() {
      const flags = [
        ...[{ filters: [dice.pick(SPECS)] }, { preset: dice.pick(PRESETS) }, { volume: 50 }],
        ...[{ instrument: 'synth' }, { startSeconds: seconds() }, { sampleRate: 48_000 }],
      ];
      const wrong = { [Object.keys(dice.pick(flags))[0]]: dice.pick(JUNK) };
      return { ...some(), options: maybe(dice.pick([...flags, wrong, wrong, wrong])) };
    },
    'queue.list': () => ({ from: dice.below(20), count: dice.below(20) }),
    ...{ 'queue.add': some, 'queue.next': some, 'queue.play': some },
    'queue.remove': () => ({ ids: dice.several(4, trackId) }),
    'queue.promote': () => ({ ids: dice.several(4, trackId) }),
    'queue.move': () => ({ ids: dice.several(4, trackId), index: dice.below(entries.length + 1) }),
    'queue.find': () => ({ text: 'music', from: dice.below(50), backwards: dice.oneIn(2) }),
    'queue.save': () => ({
      path: `disk/saved.${dice.pick(['m3u8', 'pls', 'xspf'])}`,
      force: !dice.oneIn(4),
    }),
    'chain.add': () => ({ spec: dice.pick(SPECS), index: maybe(dice.below(status.chain.length)) }),
    'chain.needs': () => ({ name: dice.pick(SPECS).split(',')[0] }),
    ...{ 'chain.remove': id, 'chain.bypass': id, 'chain.reload': id },
    'chain.move': () => ({ ...id(), index: dice.below(status.chain.length + 1) }),
    'chain.enable': () => ({ on: !dice.oneIn(4) }),
    'chain.set': ({ of, param } = parameter()) => ({
      id: of.id,
      values: { [param.id]: dice.oneIn(8) ? dice.pick(JUNK) : valueFor(param) },
    }),
    'chain.program': (of = filter()) => ({ id: of.id, program: dice.pick(of.programs) ?? 'x' }),
    'chain.configure': () => ({ ...id(), key: dice.pick(WORDS), value: dice.pick(WORDS) }),
    'chain.link'(to = parameter()) {
      const range = maybe(`:${valueFor(to.param)}..${valueFor(to.param)}`) ?? '';
      return { link: `${dice.pick([...sources, 'midi.cc1', 'cc74/2'])}=${target(to)}${range}` };
    },
    'chain.ui': () => ({ ...id(), action: dice.pick(['url', 'hide', 'quit']) }),
    'chain.unlink': () => ({ target: dice.pick(linked) ?? target() }),
    'chain.response': () => ({ ...id(), frequencies: [1000, dice.pick(NUMBERS)] }),
    'preset.load': () => ({ name: dice.pick(PRESETS) }),
    'preset.save': () => ({ name: dice.pick(PRESETS.slice(0, -1)) }),
    midi: () => ({
      message: dice.pick([
        ...[[`on ${key()}`], ['off', key()], ['cc', 1, byte()], ['cc/2', byte(), byte()]],
        ...[['program', byte()], ['f0 7e 7f 09 01 f7'], [128 + byte(), byte(), byte()]],
      ]),
    }),
    subscribe: () => ({ streams: [dice.pick(STREAMS)] }),
    unsubscribe: () => ({ streams: dice.several(4, () => dice.pick(STREAMS)) }),
  };
}

export const METHODS = Object.keys(COMMANDS).filter((method) => WEIGHTS[method] !== 0);
const URN = METHODS.flatMap((method) => Array(WEIGHTS[method] ?? 1).fill(method));

/** `{ method, params }`, or a `line` that is no request. `known` is a recent status and queue. */
export function randomCommand(dice, inputs, known, lastMethod) {
  if (dice.oneIn(100)) return { line: dice.pick(BAD_LINES) };
  const sequel = known.status.track?.path.endsWith('book.mka')
    ? dice.pick(['chapter.next', 'chapter.previous'])
    : SEQUELS[lastMethod];
  let method = sequel && dice.oneIn(2) ? sequel : dice.pick(URN);
  const { chain, queueLength } = known.status;
  if (method === 'chain.add' && chain.length >= MAX_FILTERS) method = 'chain.remove';
  if (method === 'queue.add' && queueLength > MAX_TRACKS) method = 'queue.clear';
  const params = makersFor(dice, inputs, known)[method]?.() ?? {};
  if (!dice.oneIn(6)) return { method, params };
  if (dice.oneIn(10)) return { method: dice.pick([method, ...WORDS]), params: dice.pick(JUNK) };
  const names = argumentsOf(method).map(({ name }) => name);
  return { method, params: { ...params, [dice.pick(names) ?? 'cwd']: dice.pick(JUNK) } };
}
