import { serve } from '../../../system/rpc-server.js';
import { findExtras } from './find-extras.js';

const methods = { findExtras };
export type ExtrasThread = typeof methods;

serve(methods);
