export { dbToGain, gainToDb } from './decibels.js';
export { FrameQueue } from './frame-queue.js';
