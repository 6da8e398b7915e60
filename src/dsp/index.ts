export { dbToGain, gainToDb } from './decibels.js';
export { FormatConverter } from './format-converter.js';
export { FrameQueue } from './frame-queue.js';
export { PcmEncoder, type PcmEncoding } from './pcm-encoder.js';
