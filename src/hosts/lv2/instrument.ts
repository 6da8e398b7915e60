import type { BlockInstrument } from '../../plugin/index.js';
import type { Connection } from './connection.js';
import { RAMP_STEP_FRAMES } from './effect.js';

/** An LV2 plugin as an instrument. Each block is one run. */
export function instrumentOn(connection: Connection): BlockInstrument {
  return {
    rampStepFrames: RAMP_STEP_FRAMES,
    get latency(): number {
      return connection.latency;
    },
    midi: (event) => void connection.addMidi(event),
    render({ samples, frames }): void {
      connection.run(frames);
      connection.ports.readOutput(samples, 0, frames);
    },
    paramChanged: (id) => connection.apply(id),
    meters: () => connection.meters(),
    reset: () => connection.reset(),
    saveState: () => connection.saveState(),
    restoreState: (state) => connection.restoreState(state),
    uninit: () => connection.close(),
  };
}
