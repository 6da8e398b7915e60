import { join, resolve } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { runCli } from '../../support/cli.js';
import { needs } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { maxDifference, noise, rms, sine } from '../../support/signals.js';
import { compile, render } from '../ladspa/fixtures.js';

const root = (path) => resolve(import.meta.dirname, '../../..', path);
const INCLUDE = `-I${root('include')}`;
const STEREO = [noise(30_000, 1, 1), noise(30_000, 2, 1)];

const probe = (play = '', init = '', ...flags) =>
  compile(
    root('test/hosts/pm123/probe.c'),
    join(scratch(), 'probe.so'),
    INCLUDE,
    `-DPLAY=${play}`,
    `-DINIT=${init}`,
    ...flags,
  );
const differences = ({ samples }) => samples.map((channel, c) => maxDifference(channel, STEREO[c]));

beforeEach((context) => needs(context, 'cc'));

test('a library in the plugin folder passes 16-bit audio bit for bit, in the pieces it likes', async () => {
  const env = {
    CHAINPLAY_PLUGIN_PATH: join(probe('if (len > 999) len = 999', '', '-fvisibility=hidden'), '..'),
  };
  const result = await render(STEREO, ['probe'], { env });
  expect([result.status, differences(result)]).toEqual([0, [0, 0]]);
  expect(result.stderr.match(/uninit/g)).toHaveLength(1);
});

test('the structs and the marker arrive as the header declares them', async () => {
  const check = `static long bytes;
    if (params->size != sizeof *params || format->size != sizeof *format) return 0;
    if (format->samplerate != 44100 || format->channels != 2 || format->bits != 16) return 0;
    if (format->format != WAVE_FORMAT_PCM || len > params->audio_buffersize) return 0;
    if (posmarker != (int)(bytes / 176.4 + 0.5)) return 0;
    bytes += len`.replaceAll('\n', '');
  expect((await render(STEREO, [probe(check)])).status).toBe(0);
});

test.for([
  ['if (posmarker > 200) *(volatile int *)0 = 1', '', /probe.*(SIGSEGV|segmentation)/i],
  ['if (posmarker > 200) for (;;)', '', /probe.*it ran for over/],
  ['if (posmarker > 200) return 0', '', /filter_play_samples returned 0/],
  ['len = -4', '', /a len of -4/],
  ['', 'params->error_display("no licence"); return 7', /no licence[\s\S]*filter_init returned 7/],
])('"%s" "%s" bypasses the filter and loses no frame', async ([play, init, cause]) => {
  const result = await render(STEREO, [probe(play, init)]);
  expect(result.stderr).toMatch(cause);
  expect([result.status, differences(result)]).toEqual([1, [0, 0]]);
});

test('a file that is not a PM123 library is refused with the cause', async () => {
  const folder = scratch({
    'text.so': 'words',
    'other.c': 'int x;',
    'part.c': 'int filter_init() { return 0; }',
  });
  for (const name of ['other', 'part'])
    compile(join(folder, `${name}.c`), join(folder, `${name}.so`));
  const causes = {
    text: 'too short',
    other: 'exports no PM123',
    part: 'no filter_play_samples',
    absent: 'no such file',
  };
  for (const [name, cause] of Object.entries(causes)) {
    const { stderr } = await runCli(['plugins', 'show', `${name}.so`], { cwd: folder });
    expect(stderr).toMatch(new RegExp(`${name}\\.so: .*${cause}`));
  }
});

test('the example takes out the middle, and passes plugins check', async () => {
  const library = compile(root('examples/pm123-karaoke.c'), join(scratch(), 'karaoke.so'), INCLUDE);
  const voice = sine(20_000, 3000);
  const { samples } = await render([voice, voice], [library]);
  // One pole at 150 Hz leaves a twentieth of 3 kHz.
  expect(rms(samples[0]) / rms(voice)).toBeCloseTo(0.05, 2);
  expect((await runCli(['plugins', 'check', library])).stdout).toMatch(
    /ok +reset[\s\S]*karaoke passes/,
  );
});
