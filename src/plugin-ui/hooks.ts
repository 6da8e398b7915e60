// Module hooks that let Node run a script UI from any folder, with no build step.
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import { readTextFile } from '../system/text-file.js';

/** Packages that resolve to the player's copy when the UI has none of its own. */
const PROVIDED_PACKAGES = /^(rxjs|blessed)(\/|$)/;
const OWN_CODE = new URL('..', import.meta.url).href;

export const resolve: ResolveHook = async (name, context, next) => {
  const fromHere = { ...context, parentURL: import.meta.url };
  const asked = { ...context };
  if (/^chainplay(\/|$)/.test(name)) return next(name, fromHere);
  try {
    return await next(name, asked);
  } catch (error) {
    if (PROVIDED_PACKAGES.test(name)) return next(name, fromHere);
    if (!name.startsWith('.')) throw error;
    const source = `${name.replace(/\.js$/, '')}.ts`;
    return Promise.resolve(next(source, asked)).catch(() => Promise.reject(error));
  }
};

export const load: LoadHook = async (url, context, next) => {
  const isScript = /^file:.*\.m?[jt]s$/i.test(url);
  const isTypeScript = /ts$/i.test(url);
  const isPackaged = url.startsWith(OWN_CODE) || url.includes('/node_modules/');
  if (!isScript || (isPackaged && !isTypeScript)) return next(url, context);
  const file = fileURLToPath(url);
  const text = await readTextFile(file);
  if (!isTypeScript && !/^\s*(import|export)\b/m.test(text)) return next(url, context);
  const { transform } = await import('esbuild');
  const { code } = await transform(text, {
    loader: isTypeScript ? 'ts' : 'js',
    target: `node${process.versions.node}`,
    sourcefile: file,
    sourcemap: 'inline',
  });
  return { format: 'module', source: code, shortCircuit: true };
};
