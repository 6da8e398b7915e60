import type { Canvas } from '../../canvas.js';
import type { Actions, Context } from '../../view.js';
import type { LiveChain } from './live-chain.js';

const ID = 'preamp';

/** Draws the offer on the last row while the output clips. Returns the rest of the canvas. */
export function drawPreampOffer(canvas: Canvas, context: Context): Canvas {
  const { clipDb, chainEnabled } = context.status;
  if (!clipDb || !chainEnabled || canvas.height < 4) return canvas;
  const offer = `Clipping: ${context.keyFor('stop-clipping')} adds a preamp of -${clipDb} dB`;
  canvas.text(1, canvas.height - 1, offer, 'warn');
  return canvas.region(0, 0, canvas.width, canvas.height - 1);
}

/** The cut goes last, where it is exact: a compressor after it would take some of it back. */
async function stopClipping(context: Context, chain: LiveChain): Promise<void> {
  const { clipDb } = await context.call('status');
  if (!clipDb) return context.say('The output is not clipping');
  const last = chain.filters.at(-1);
  const present = last?.name === 'gain' && last.id.startsWith(ID) && !last.bypassed && last;
  const db = (present ? Number(present.params[0].value) : 0) - clipDb;
  if (present) {
    await context.call('chain.set', { id: present.id, values: { db } });
  } else {
    let id = ID;
    for (let count = 2; chain.filters.some((filter) => filter.id === id); count++)
      id = `${ID}-${count}`;
    await context.call('chain.add', { spec: `gain,id=${id},db=${db}` });
  }
  context.say(`The preamp is at ${db} dB`);
}

export function preampActions(context: Context, chain: LiveChain): Actions {
  return {
    'stop-clipping': {
      keys: ['v'],
      summary: 'add the preamp that stops the clipping',
      run: () => chain.queueEdit(() => stopClipping(context, chain)),
    },
  };
}
