export type * from './block.js';
export * from './decoder.js';
export * from './filter.js';
export type * from './host.js';
export * from './instrument.js';
export type * from './midi.js';
export * from './output.js';
export type * from './params.js';
export type * from './voice.js';
