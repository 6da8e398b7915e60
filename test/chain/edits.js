import fc from 'fast-check';
import { stageOf } from './rig.js';

const place = fc.nat(5);

/** Random edits of a chain, which may put in any `filter`. */
export const edits = (filter) =>
  fc.array(
    fc.record({
      kind: fc.constantFrom(
        'insert',
        'remove',
        'move',
        'bypass',
        'restart',
        'factor',
        'mute',
        'all',
      ),
      filter,
      at: place,
      to: place,
      afterFrames: fc.constantFrom(0, 1, 200, 700, 2000),
    }),
    { maxLength: 12, size: 'max' },
  );

/** The last `keptCount` filters are left alone, and stay last. */
export async function apply(chain, { kind, filter, at, to }, canChangeLevel, keptCount = 0) {
  const stages = chain.stages.slice(0, chain.stages.length - keptCount);
  const stage = stages[at % stages.length];
  if (kind === 'insert' || !stage) await chain.insert(stageOf(filter), to % (stages.length + 1));
  else if (kind === 'remove') chain.remove(stage);
  else if (kind === 'move') await chain.move(stage, to % stages.length);
  else if (kind === 'bypass') chain.setBypassed(stage, !stage.isBypassed);
  else if (kind === 'all') chain.setEnabled(!chain.isEnabled);
  else if (!canChangeLevel || !stage.setup.code.filter.params || kind === 'restart')
    await chain.restart(stage);
  else if (kind === 'factor') await chain.setParams(stage, { factor: to / 5 });
  else await chain.setParams(stage, { isMuted: !stage.setup.values.isMuted });
}
