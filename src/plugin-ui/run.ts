// Starts a UI that is a script: node run.js FILE URL LIBRARY LABEL NAME.
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';

register('./hooks.js', import.meta.url);
process.setSourceMapsEnabled(true);
process.argv.splice(1, 1);
await import(pathToFileURL(process.argv[1]).href);
