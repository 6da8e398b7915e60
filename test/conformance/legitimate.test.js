import { conformance } from '../support/conformance.js';

conformance('gain');
conformance('examples/tremolo.ts', { warns: ['reset'] });
