/** The checks that a test can leave out, so that it runs only the one that it is about. */
export const CHECKS = [
  'silence',
  'block sizes',
  'block splits',
  'reset',
  'finite output',
  'runaway',
  'parameters',
  'latency',
  'speed',
];
