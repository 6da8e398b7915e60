import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { BehaviorSubject } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { UiClient } from '../../src/plugin-ui/index.js';
import { until } from '../support/sound-server.js';
import { packet } from './rig.js';

/** A client, and a host that only records. */
async function pair() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const url = `osc.udp://localhost:${socket.address().port}/base`;
  const ui = await UiClient.connect([url, 'a.so', 'label', 'name']);
  onTestFinished(() => {
    ui.sendExiting();
    socket.close();
  });
  ui.sendUpdateRequest();
  const [update] = await once(socket, 'message');
  const { port, pathname } = new URL(/osc\.udp:[!-~]+/.exec(update)[0]);
  const got = [];
  socket.on('message', (bytes) => got.push(bytes));
  const send = (method, ...rest) =>
    socket.send(packet(`${pathname}/${method}`, ...rest), port, '127.0.0.1');
  return { ui, got, send };
}

test('each method sends its message, and nothing follows exiting', async () => {
  const { ui, got } = await pair();
  expect([ui.library, ui.label, ui.identifier]).toEqual(['a.so', 'label', 'name']);
  ui.sendControl(3, 1);
  ui.sendProgram(1, 2);
  ui.sendConfigure('key', 'bang');
  ui.sendMidi([0xd0, 9]);
  ui.sendExiting();
  ui.sendControl(3, 2);
  await until(() => got.length >= 5);
  expect(got).toEqual([
    packet('/base/control', 'if', 3, 1),
    packet('/base/program', 'ii', 1, 2),
    packet('/base/configure', 'ss', 'key', 'bang'),
    packet('/base/midi', 'm', [0, 0xd0, 9, 0]),
    packet('/base/exiting'),
  ]);
});

test('each message has its stream, and quit closes the connection', async () => {
  const { ui, send } = await pair();
  const heard = [];
  for (const name of ['sampleRate', 'configure', 'program', 'control', 'show', 'hide', 'quit'])
    ui[`${name}$`].subscribe((value) => heard.push([name, value]));
  send('sample-rate', 'i', 48_000);
  send('configure', 'ss', 'a', 'b');
  send('program', 'ii', 1, 2);
  send('control', 's', 'wrong');
  send('control', 'if', 4, 0.5);
  for (const method of ['show', 'hide', 'quit']) send(method);
  await until(() => !ui.isValid);
  expect(heard).toEqual([
    ['sampleRate', 48_000],
    ['configure', { key: 'a', value: 'b' }],
    ['program', { bank: 1, program: 2 }],
    ['control', { port: 4, value: 0.5 }],
    ...['show', 'hide', 'quit'].map((name) => [name, undefined]),
  ]);
});

test("a bound widget sends the user's changes, and neither its first value nor the host's", async () => {
  const { ui, got, send } = await pair();
  const widget = new BehaviorSubject(7);
  ui.bind(2, widget);
  send('control', 'if', 2, 0.25);
  send('control', 'if', 1, 9);
  await until(() => widget.value === 0.25);
  widget.next(0.5);
  await until(() => got.length > 0);
  expect(got).toEqual([packet('/base/control', 'if', 2, 0.5)]);
});
