import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { needs, skipUnless } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, runs } from '../support/signals.js';
import { useEnv } from './device-driver.js';

const SOURCE = fileURLToPath(new URL('fake-card.c', import.meta.url));
const DEFAULTS = { formats: 'S16_LE', rates: '44100', channels: 2, periods: 1024, pauses: 1 };

let library;

function compile(context) {
  needs(context, 'cc');
  skipUnless(context, existsSync('/usr/include/alsa'), "needs ALSA's headers (libasound2-dev)");
  if (library) return;
  const path = join(process.env.TEST_SCRATCH, 'fake-card.so');
  execFileSync('cc', ['-shared', '-fPIC', '-DPIC', SOURCE, '-o', path, '-lasound']);
  library = path;
}

/**
 * Makes fake-card.c ALSA's default device until the test ends. It is also `hw:CARD,DEV`, and `plug`
 * is it behind ALSA's converter. `stops` makes an underrun an XRUN, and `speakers` reports 5.1 in a
 * USB card's order.
 */
export function fakeCard(context, options = {}) {
  compile(context);
  const folder = scratch();
  const settings = Object.entries({ ...DEFAULTS, ...options, folder });
  const card = `type fake; ${settings.map(([key, value]) => `${key} "${value}"`).join('; ')}`;
  const env = { ALSA_CONFIG_PATH: join(folder, 'asound.conf') };
  writeFileSync(
    env.ALSA_CONFIG_PATH,
    `pcm_type.fake.lib "${library}"
    pcm.default { ${card} }
    pcm.hw { @args [ CARD DEV ]; @args.CARD.type string; @args.DEV.type integer; ${card} }
    pcm.plug { type plug; slave.pcm default; hint.description "Converted" }`,
  );
  useEnv(context, env);
  const played = () => readFileSync(join(folder, 'played'));
  return {
    env,
    played,
    setup: () => readFileSync(join(folder, 'setup'), 'utf8'),
    heardRuns: () => runs(frameNumbers(deinterleave(played(), 2, 16))),
    cause: (fault) => writeFileSync(join(folder, fault), ''),
    mend: (fault) => rmSync(join(folder, fault)),
  };
}
