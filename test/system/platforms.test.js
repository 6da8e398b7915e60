// What differs between systems, checked by naming the platform rather than by running on it.
import { mkdir, writeFile } from 'node:fs/promises';
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { openAccess } from '../../decoders/ffmpeg/access.ts';
import { openSink } from '../../outputs/raw/destination.ts';
import { outputAdvice } from '../../src/cli/doctor-checks.ts';
import { listNative, loadNative } from '../../src/hosts/native/native-catalog.ts';
import { listenToPort } from '../../src/live-midi/midi-port.ts';
import { soundOutputs } from '../../src/output/output-choice.ts';
import { locationLine, pathAsUri } from '../../src/playlist/formats/details.ts';
import { spellings } from '../../src/playlist/locate.ts';
import { ControlSocket } from '../../src/remote/server.ts';
import { socketPath } from '../../src/remote/socket-path.ts';
import { configFolder, stateFolder } from '../../src/system/folders.ts';
import { completePath } from '../../src/ui/path-prompt.ts';
import { pretendPlatform } from '../support/platform.js';
import { scratch } from '../support/scratch.js';

const PLATFORMS = ['linux', 'darwin', 'win32'];

afterEach(() => vi.unstubAllEnvs());

test.for(PLATFORMS)('auto tries system last on %s', (platform) => {
  expect(soundOutputs(platform).slice(-2)).toEqual(['portaudio', 'system']);
  expect(soundOutputs(platform).includes('pulse')).toBe(platform !== 'win32');
});

test.for([
  ['', `chainplay-${userInfo().username}`],
  ['\\\\.\\pipe\\kitchen', 'kitchen'],
  ['//./pipe/kitchen', 'kitchen'],
  ['C:\\run\\kitchen.sock', 'chainplay-C-run-kitchen.sock'],
  ['C:/run/./kitchen.sock', 'chainplay-C-run-kitchen.sock'],
])('the socket "%s" is a named pipe on Windows', ([chosen, name]) => {
  vi.stubEnv('CHAINPLAY_SOCKET', chosen);
  expect(socketPath('win32')).toBe(`\\\\.\\pipe\\${name}`);
});

test('a pipe whose name is taken belongs to a running player', async (context) => {
  // Here a pipe's path is a file's name, and on Windows too `lstat` would not call it a socket.
  const before = process.cwd();
  process.chdir(scratch({ '\\\\.\\pipe\\taken': '' }));
  context.onTestFinished(() => process.chdir(before));
  vi.stubEnv('CHAINPLAY_SOCKET', '//./pipe/taken');
  pretendPlatform(context, 'win32');
  expect(await ControlSocket.claim()).toBeUndefined();
});

test("a socket's path may be longer on Linux than on macOS", () => {
  const path = `/${'x'.repeat(105)}`;
  vi.stubEnv('CHAINPLAY_SOCKET', path);
  expect(socketPath('linux')).toBe(path);
  expect(() => socketPath('darwin')).toThrow(/too long/);
});

test.for(PLATFORMS)("the user's files are in the same folders on %s", (platform, context) => {
  pretendPlatform(context, platform);
  vi.stubEnv('XDG_CONFIG_HOME', '');
  vi.stubEnv('XDG_STATE_HOME', '');
  expect(configFolder()).toBe(join(homedir(), '.config', 'chainplay'));
  expect(stateFolder()).toBe(join(homedir(), '.local', 'state', 'chainplay'));
});

test.for([
  ['win32', 'D:/My Music/a.flac', 'file:///D:/My%20Music/a.flac'],
  ['linux', './D:/My Music/a.flac', 'D%3A/My%20Music/a.flac'],
])('a playlist written on %s reads back a path with a drive', ([platform, line, uri], context) => {
  pretendPlatform(context, platform);
  const location = 'D:/My Music/a.flac';
  expect(locationLine({ entry: { path: location }, location })).toBe(line);
  expect(pathAsUri(location)).toBe(uri);
  expect(spellings(uri, true).named).toBe(location);
});

test.for([
  ['win32', 'song.flac'],
  ['linux', 'side.flac'],
])('Tab takes a backslash as %s does', async ([platform, name], context) => {
  const folder = scratch({ 'a\\side.flac': '' });
  // Only Windows would open `a\` as the folder `a`, so the folder gets that very name.
  await mkdir(join(folder, 'a\\'));
  await writeFile(join(folder, 'a\\', 'song.flac'), '');
  pretendPlatform(context, platform);
  expect(await completePath(`${folder}/a\\s`)).toEqual([`${folder}/a\\${name}`]);
});

test.for(PLATFORMS)('doctor names apt only on Linux, here on %s', (platform) => {
  const advice = outputAdvice('pulse: libpulse is not installed', platform);
  expect(advice).toMatch(platform === 'linux' ? /apt install/ : /system output/);
});

test.for(['darwin', 'win32'])(
  'ffmpeg opens a file by its name on %s',
  async (platform, context) => {
    const path = join(scratch({ 'a.mp3': 'abcd' }), 'a.mp3');
    pretendPlatform(context, platform);
    const access = await openAccess({ source: { path, size: 4 } }, 0, 4, () => {});
    access.close();
    expect(access.url).toBe(`file:${path}`);
  },
);

test('what Windows lacks is refused in plain words', async (context) => {
  const path = join(scratch(), 'fifo');
  pretendPlatform(context, 'win32');
  expect(() => listenToPort(path, {}, () => {})).toThrow(/not available on Windows/);
  expect(() => openSink({ path, fifo: true }, 4, {})).toThrow(/not available on Windows/);
  await expect(loadNative('ladspa:Plate', {})).rejects.toThrow(/do not run on Windows/);
  expect(await listNative({})).toEqual({ plugins: [], problems: [] });
});
