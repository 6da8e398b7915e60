export type * from './block.js';
export * from './decoder.js';
export * from './filter.js';
export type * from './host.js';
export * from './output.js';
export type * from './params.js';
