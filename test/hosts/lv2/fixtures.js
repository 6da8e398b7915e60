import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { needs, skipUnless } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { compile } from '../ladspa/fixtures.js';

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
let folder;

/** A `beforeEach` hook that builds the test plugins once, as the only bundle in `LV2_PATH`. */
export function withBundle(context) {
  if (!folder) {
    // lv2ls stands for lilv, which it is linked with.
    needs(context, 'cc', 'lv2ls');
    const probe = spawnSync('cc', ['-E', '-'], { input: '#include <lv2/core/lv2.h>' });
    skipUnless(context, probe.status === 0, 'needs the LV2 headers, lv2-dev');
    folder = scratch();
    const bundle = join(folder, 'my tést.lv2');
    mkdirSync(bundle);
    compile(beside('plugins.c'), join(bundle, 'test.so'));
    copyFileSync(beside('plugins.ttl'), join(bundle, 'manifest.ttl'));
  }
  process.env.LV2_PATH = folder;
}
