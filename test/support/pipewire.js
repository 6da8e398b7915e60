import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const PIPEWIRE_PROGRAMS = ['pipewire', 'pipewire-pulse', 'wireplumber', 'dbus-daemon'];

const POSITIONS = {
  'front-left': 'FL',
  'front-right': 'FR',
  'rear-left': 'RL',
  'rear-right': 'RR',
  'front-center': 'FC',
  lfe: 'LFE',
};

/** Links PipeWire's plugins into `folder`, except those that would find real devices. */
function linkPlugins(folder) {
  const installed = ['../lib64', '.', ...readdirSync('/usr/lib')]
    .map((name) => join('/usr/lib', name, 'spa-0.2'))
    .find(existsSync);
  mkdirSync(folder);
  for (const name of readdirSync(installed)) {
    if (/^(alsa|avb|bluez5|jack|libcamera|v4l2)$/.test(name)) continue;
    symlinkSync(join(installed, name), join(folder, name));
  }
}

function configure(home, socket, { sampleRate, quantum = 512, channelMap }) {
  const speakers = (channelMap ?? 'front-left,front-right').split(',');
  const files = {
    'pipewire.conf.d': `
      context.properties = {
        default.clock.rate = ${sampleRate}
        default.clock.quantum = ${quantum}
        default.clock.min-quantum = ${quantum}
        default.clock.max-quantum = ${quantum}
      }
      context.objects = [ { factory = adapter args = {
        factory.name = support.null-audio-sink node.name = card media.class = Audio/Sink
        audio.position = [ ${speakers.map((name) => POSITIONS[name]).join(' ')} ] } } ]`,
    'pipewire-pulse.conf.d': `pulse.properties = { server.address = [ "unix:${socket}" ] }`,
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(join(home, 'pipewire', name), { recursive: true });
    writeFileSync(join(home, 'pipewire', name, 'test.conf'), text);
  }
}

/** Starts a private PipeWire for `soundServer`. Its PulseAudio service is at `folder`/socket. */
export async function startPipeWire(folder, options, spawn, until) {
  const [home, socket] = [join(folder, 'pw'), join(folder, 'socket')];
  for (const stale of [home, socket]) rmSync(stale, { recursive: true, force: true });
  configure(home, socket, options);
  linkPlugins(join(home, 'plugins'));
  const bus = `unix:path=${home}/bus`;
  const env = {
    XDG_RUNTIME_DIR: home,
    XDG_CONFIG_HOME: home,
    XDG_STATE_HOME: home,
    PIPEWIRE_RUNTIME_DIR: home,
    PIPEWIRE_REMOTE: 'pipewire-0',
    SPA_PLUGIN_DIR: join(home, 'plugins'),
    DBUS_SESSION_BUS_ADDRESS: bus,
    DBUS_SYSTEM_BUS_ADDRESS: bus,
  };
  spawn('pipewire', [], env);
  spawn('dbus-daemon', ['--session', '--nofork', `--address=${bus}`], env);
  await until(
    () => ['bus', 'pipewire-0'].every((name) => existsSync(join(home, name))),
    'PipeWire',
  );
  spawn('wireplumber', [], env);
  spawn('pipewire-pulse', [], env);
}
