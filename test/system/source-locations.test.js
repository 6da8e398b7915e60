import { expect, test } from 'vitest';
import { withShortLocations } from '../../src/system/source-locations.js';

test.for([
  ['mine: /home/me/my plugins/mine.ts:12:5: oops', 'mine: mine.ts:12:5: oops'],
  ['/a/b/pan.lua:3: bad / worse', 'pan.lua:3: bad / worse'],
  ['C:\\Users\\me\\mine.ts:1:2: oops', 'mine.ts:1:2: oops'],
  ['/music/a.flac: no such file', '/music/a.flac: no such file'],
  ['http://localhost:8000: refused', 'http://localhost:8000: refused'],
])('%s is shown as %s', ([text, short]) => {
  expect(withShortLocations(text)).toBe(short);
});
