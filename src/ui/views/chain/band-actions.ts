import { existsSync } from 'node:fs';
import { expandHome } from '../../../system/folders.js';
import { completePath } from '../../path-prompt.js';
import type { Actions, Context } from '../../view.js';
import { BAND_FIELDS, freeBandNumber, freeFrequency, hasBands } from './bands.js';
import type { Cursor } from './cursor.js';
import type { LiveChain } from './live-chain.js';

/** Adds a flat peak to the selected filter, and selects its gain. */
export function addBand(
  context: Context,
  chain: LiveChain,
  cursor: Cursor,
  hz?: number,
): Promise<void> {
  return chain.queueEdit(async () => {
    const { filter } = cursor;
    if (!filter || !hasBands(filter)) return context.say('Only a parametric EQ has bands: add peq');
    const n = freeBandNumber(filter);
    if (n === undefined) return context.say(`All ${cursor.bands.length} bands are in use`);
    const band = { type: 'peak', hz: hz ?? freeFrequency(cursor.bands), gain: 0, q: 1 };
    const values = Object.fromEntries(BAND_FIELDS.map((field) => [field + n, band[field]]));
    await context.call('chain.set', { id: filter.id, values });
    cursor.field = 'gain';
    cursor.goToBand(n);
  });
}

async function exportFilter(context: Context, id: string): Promise<void> {
  const label = `Export ${id} to: `;
  const path = (await context.prompt({ label, complete: completePath }))?.trim();
  if (!path) return;
  const force = existsSync(expandHome(path));
  const answer = force ? await context.prompt({ label: `Replace the file ${path}? (y/n) ` }) : 'y';
  if (!/^y/i.test(answer ?? '')) return;
  context.say(`Exported ${await context.call('chain.export', { id, path, force })}`);
}

/** The keys that edit the bands of a parametric EQ. */
export function bandActions(context: Context, chain: LiveChain, cursor: Cursor): Actions {
  const { filter, control } = cursor;
  const isEq = filter !== undefined && hasBands(filter);
  const band = control?.band;
  const stepField = (by: number) => () => {
    if (!band) return cursor.goToBand(cursor.bands.at(0)?.number);
    const fields = BAND_FIELDS.filter((field) => band.fields[field]);
    const index = fields.findIndex((field) => band.fields[field]?.id === control?.id);
    cursor.field = fields[(index + by + fields.length) % fields.length];
  };
  return {
    'next-field': {
      keys: ['f'],
      summary: "go on to a band's type, frequency, gain or Q",
      hint: band && 'field',
      run: stepField(1),
    },
    'previous-field': { keys: ['F'], summary: "go to a band's previous field", run: stepField(-1) },
    'add-band': {
      keys: ['n'],
      summary: 'add a band to a parametric EQ',
      hint: isEq ? 'new band' : undefined,
      run: () => addBand(context, chain, cursor),
    },
    'remove-band': {
      keys: ['x'],
      summary: 'remove the band',
      hint: band && 'remove band',
      run: () =>
        chain.queueEdit(async () => {
          const [id, type] = [cursor.filter?.id, cursor.control?.band?.fields.type];
          if (!id || !type) return context.say('Select a band of a parametric EQ first');
          await context.call('chain.set', { id, values: { [type.id]: 'off' } });
        }),
    },
    export: {
      keys: ['W'],
      summary: 'export a parametric EQ as Equalizer APO text',
      hint: isEq ? 'export' : undefined,
      run: () => filter && exportFilter(context, filter.id),
    },
  };
}
