import { serve } from '../../system/rpc-server.js';
import { readFileTags } from './file-tags.js';

const methods = { readFileTags };
export type TagThread = typeof methods;

serve(methods);
