import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^chainplay$/, replacement: source('src/player/index.ts') },
      { find: /^chainplay\/(plugin|dsp)$/, replacement: source('src/$1/index.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.js'],
    setupFiles: ['test/support/isolate.js'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
