import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { household } from '../support/daemon.js';
import { wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const text = (value) => {
  const bytes = Buffer.from(value);
  return Buffer.concat([bytes, Buffer.alloc(4 - (bytes.length % 4))]);
};

/** OSC 1.0, written out here so that the tests share no code with the player. */
export function packet(address, types = '', ...values) {
  const args = [...types].map((type, i) => {
    if (type === 's') return text(values[i]);
    const bytes = Buffer.alloc(4);
    if (type === 'm') bytes.set(values[i]);
    else bytes[type === 'i' ? 'writeInt32BE' : 'writeFloatBE'](values[i]);
    return bytes;
  });
  return Buffer.concat([text(address), text(`,${types}`), ...args]);
}

function parse(bytes) {
  let at = 0;
  const read = (type) => {
    const start = at;
    const end = type === 's' ? bytes.indexOf(0, at) : at + 3;
    at = 4 * (Math.floor(end / 4) + 1);
    if (type === 's') return bytes.toString('utf8', start, end);
    return type === 'i' ? bytes.readInt32BE(start) : bytes.readFloatBE(start);
  };
  const [address, types] = [read('s'), read('s')];
  return [address.replace('/mine/', ''), ...[...types.slice(1)].map(read)];
}

/** A UI at `url`. `got` holds what it has been sent since its update was answered, in `first`. */
export async function plainUi(url) {
  const { port, pathname } = new URL(url);
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  const got = [];
  socket.on('message', (bytes) => got.push(parse(bytes)));
  const raw = (bytes) => new Promise((done) => socket.send(bytes, port, '127.0.0.1', done));
  const send = (method, ...rest) => raw(packet(`${pathname}/${method}`, ...rest));
  const gets = (...wanted) =>
    until(() => got.some((one) => wanted.every((part, i) => one[i] === part)), wanted.join(' '));
  // liblo names the machine so, and the answer must come to loopback all the same.
  await send('update', 's', `osc.udp://localhost:${socket.address().port}//mine`);
  await gets('show');
  return { got, first: got.splice(0), path: pathname, raw, send, gets };
}

export const KNOBS = `export default {
  name: 'knobs',
  params: {
    level: { min: 0, max: 2, default: 1 },
    note: { type: 'text', default: '' },
    invert: { default: false },
    shape: { choices: ['soft', 'hard', 'odd'], default: 'hard' },
    steps: { min: 1, max: 9, step: 2, default: 3 },
  },
  programs: { plain: {}, loud: { level: 2 } },
  init: ({ next, params, host }) => ({
    playSamples(block) {
      for (const channel of block.samples) for (let i = 0; i < block.frames; i++) channel[i] *= params.level;
      return next.playSamples(block);
    },
    paramChanged() {},
    midi: ({ data }) => (host.log.info('midi ' + data.join(' ')), true),
    configure: (key) => (key === 'bad' ? 'not that one' : null),
    meters: () => [{ id: 'heat', value: 42 }],
  }),
};`;

/** A daemon that plays a steady 0.25 at 8 kHz, or `song`, through `specs` into a file. */
export async function playing(specs, { files, env, song, isStopped } = {}) {
  const steady = new Float32Array(60 * 8000).fill(0.25);
  const audio = wav(song ?? [steady, steady], 8000);
  const home = household({ 'a.wav': audio, 'knobs.js': KNOBS, ...files }, env);
  const output = `raw,path=${home.cwd}/out.raw,rate=8000`;
  const flags = specs.flatMap((spec) => ['-f', spec]);
  const inputs = isStopped ? [] : ['a.wav', '--repeat', 'all'];
  const player = await home.start('daemon', ...inputs, '--output', output, ...flags);
  await player.call('subscribe', { streams: ['log', 'faults'] });
  if (!isStopped) await player.statusWhen(({ position }) => position > 0);
  const filter = async (id) => (await player.call('chain.list')).find((one) => one.id === id);
  const recorded = () => readFileSync(`${home.cwd}/out.raw`);
  return {
    ...player,
    home,
    filter,
    recorded,
    url: (id) => player.call('chain.ui', { id, action: 'url' }),
    values: async (id) =>
      Object.fromEntries((await filter(id)).params.map((param) => [param.id, param.value])),
    logs: (part) => until(() => JSON.stringify(player.events('log')).includes(part), part),
    sounds: (level) =>
      until(() => {
        const bytes = recorded();
        return Math.abs(bytes.readInt16LE(bytes.length - 4) / 32_768 - level) < 1e-3;
      }, `a level of ${level}`),
  };
}
