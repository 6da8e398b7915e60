import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadLua } from '../../../dist/src/hosts/lua/load-lua.js';
import { LoadError, OFFLINE_LIMITS } from '../../../dist/src/plugin-runtime/loaded-plugin.js';
import { assertOfAccepted, textOf } from '../../support/damage.js';
import { scratch } from '../../support/scratch.js';

const quoted = (text) => `"${[...Buffer.from(text)].map((byte) => `\\${byte}`).join('')}"`;
const odd = fc.constantFrom('nil', '-1', '1.5', '65', '0/0', '1/0', '{}', 'true', '"x"', 'print');
const mostly = (arbitrary) => fc.oneof({ arbitrary, weight: 5 }, odd);
const text = textOf('gain', 'id', ',', '=', 'configure.', '/', 'é').map(quoted);
const count = mostly(fc.nat(4).map(String));
const headers = fc.record({
  type: mostly(fc.constant('"frx_lua_plugin"')),
  name: mostly(text),
  info: mostly(text),
  numInChannels: count,
  numOutChannels: count,
});
const parameters = fc.array(fc.tuple(text, mostly(fc.integer().map(String))), { maxLength: 3 });

test('any header gives a usable plugin, or an error that names the script', async () => {
  const check = async (header, defaults) => {
    const table = (pairs) => `{ ${pairs.map((pair) => pair.join(' = ')).join(', ')} }`;
    const setup = table(defaults.map(([name, value]) => [`[${name}]`, value]));
    const source = `gpConfig = ${table(Object.entries(header))}\ngpParameterSetup = ${setup}\n`;
    const path = join(scratch({ 'f.lua': source }), 'f.lua');
    const loaded = await loadLua(path, OFFLINE_LIMITS, () => {}).catch((error) => {
      expect(error).toBeInstanceOf(LoadError);
      expect(error.message).toContain('f.lua');
      expect(String(error.cause?.name)).not.toMatch(/TypeError|RangeError/);
    });
    if (!loaded) return false;
    expect(header.type).toBe('"frx_lua_plugin"');
    expect(`${header.numInChannels} ${header.numOutChannels}`).not.toMatch(/-1|1\.5|65|\/0|x/);
    expect(loaded.plugin.name).toMatch(/^[^\p{Cc},=/]+$/u);
    for (const [id, { min, max, default: value }] of Object.entries(loaded.plugin.params)) {
      expect(id).toMatch(/^[^,=]+$/);
      expect(Number.isFinite(value) && min <= value && value <= max).toBe(true);
    }
    return true;
  };
  await assertOfAccepted([headers, parameters], check, { numRuns: 60 });
});
