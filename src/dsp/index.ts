export { type Biquad, type BiquadDesign, biquadResponse, designBiquad } from './biquad.js';
export { BiquadCascade } from './biquad-cascade.js';
export { Convolver, type ConvolverRoute } from './convolver.js';
export { dbToGain, gainToDb } from './decibels.js';
export { FormatConverter } from './format-converter.js';
export { FrameQueue } from './frame-queue.js';
export { PcmEncoder, type PcmEncoding } from './pcm-encoder.js';
export { instantiateWasm, reserveBytes } from './wasm.js';
