#!/usr/bin/env node
require('../dist/bundle/start.cjs')('./main.cjs').main(process.argv.slice(2));
