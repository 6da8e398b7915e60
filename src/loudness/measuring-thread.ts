// Measures tracks for meter-pool.ts. Its events are the seconds measured.
import { emit, serve } from '../system/rpc-server.js';
import type { Entry } from '../tags/entry.js';
import { loadDecoders, type Measurement, measure } from './measure.js';

// The main thread loads the same decoders, and reports what is wrong with them.
const decoders = await loadDecoders({ log() {}, fault() {} });

const methods = {
  ready(): void {},
  measure: (entry: Entry): Promise<Measurement> => measure(decoders, entry, emit),
};
export type MeasuringThread = typeof methods;

serve(methods);
