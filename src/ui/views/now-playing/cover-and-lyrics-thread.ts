import { serve } from '../../../system/rpc-server.js';
import { findCoverAndLyrics } from './find-cover-and-lyrics.js';

const methods = { findCoverAndLyrics };
export type CoverAndLyricsThread = typeof methods;

serve(methods);
