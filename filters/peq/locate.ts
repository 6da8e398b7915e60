import { access, readdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';

async function ignoringCase(path: string): Promise<string> {
  if (dirname(path) === path) return path;
  const folder = await ignoringCase(dirname(path));
  const name = basename(path);
  const names = await readdir(folder).catch((): string[] => []);
  const alike = names.find((other) => other.toLowerCase() === name.toLowerCase());
  return join(folder, names.includes(name) ? name : (alike ?? name));
}

/** Resolves the path `written` in `configFile`. Such paths are often written for Windows. */
export async function locate(written: string, configFile: string): Promise<string> {
  const path = resolve(
    dirname(configFile),
    written.replace(/^"(.*)"$/, '$1').replaceAll('\\', '/'),
  );
  return access(path).then(
    () => path,
    () => ignoringCase(path),
  );
}
