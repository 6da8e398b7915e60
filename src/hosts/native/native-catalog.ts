import { stat } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import type { Listing, Plugin } from '../../plugin-runtime/declaration.js';
import type { TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import { causeOf, UsageError } from '../../system/errors.js';
import { expandHome } from '../../system/folders.js';
import type { Described, NativeFormat, NativePlugin } from './format.js';
import { foldersIn, LIBRARY_FILE, librariesIn, usualFolders } from './library-files.js';
import { type Scanned, scan } from './scan.js';

const FORMATS: Record<string, () => Promise<{ default: NativeFormat }>> = {
  ladspa: () => import('../ladspa/format.js'),
  dssi: () => import('../dssi/format.js'),
};
const lv2Catalog = (): Promise<typeof import('../lv2/catalog.js')> => import('../lv2/catalog.js');
const MAX_SUGGESTIONS = 12;

interface Candidate {
  library: string;
  described: Described;
}

/** Every installed native plugin, by the shortest name that a SPEC can give it. */
export interface NativeList {
  /** An LV2 plugin's declaration is left out unless its parameters were asked for. */
  plugins: { listing: Listing; plugin?: Plugin }[];
  /** For each library that cannot be used, its path and the cause. */
  problems: string[];
}

const stemOf = (library: string): string => basename(library).replace(LIBRARY_FILE, '');

const installed = ({ prefix, variables }: NativeFormat): Promise<string[]> =>
  librariesIn([...foldersIn(variables), ...usualFolders(prefix)]);

const candidatesIn = (scanned: Scanned[]): Candidate[] =>
  scanned.flatMap(({ library, plugins }) => plugins.map((described) => ({ library, described })));

const problemsIn = (scanned: Scanned[]): string[] =>
  scanned.flatMap(({ library, error }) => (error ? [`${library}: ${error}`] : []));

/** Finds plugins by label. Prefers an exact match of case, then the user's own folders. */
function labelled(format: NativeFormat, all: Candidate[], label: string): Candidate[] {
  const prefer = (some: Candidate[], test: (one: Candidate) => boolean): Candidate[] =>
    some.some(test) ? some.filter(test) : some;
  const alike = all.filter(
    ({ described }) => described.label.toLowerCase() === label.toLowerCase(),
  );
  const exact = prefer(alike, ({ described }) => described.label === label);
  return prefer(exact, ({ library }) => foldersIn(format.variables).includes(dirname(library)));
}

function nameOf(format: NativeFormat, all: Candidate[], candidate: Candidate): string {
  const { label } = candidate.described;
  const [first, ...others] = labelled(format, all, label);
  const isPlain = first === candidate && others.length === 0 && !label.includes(':');
  const name = isPlain ? label : `${stemOf(candidate.library)}:${label}`;
  return `${format.prefix}:${name.replaceAll(',', '\\,')}`;
}

export async function listNative(limits: TimeLimits, withParams: boolean): Promise<NativeList> {
  const list: NativeList = { plugins: [], problems: [] };
  if (process.platform === 'win32') return list;
  for (const [prefix, importFormat] of Object.entries(FORMATS)) {
    try {
      const { default: format } = await importFormat();
      const scanned = await scan(format, await installed(format));
      const all = candidatesIn(scanned);
      list.problems.push(...problemsIn(scanned));
      for (const one of all) {
        const { plugin } = format.adapt(one.library, one.described, limits);
        const { kind = 'filter', description } = plugin;
        const listing = { name: nameOf(format, all, one), kind, file: one.library, description };
        list.plugins.push({ listing, plugin });
      }
    } catch (error) {
      list.problems.push(`${prefix}: ${causeOf(error)}`);
    }
  }
  try {
    const { plugins, problems } = await (await lv2Catalog()).listLv2(limits, withParams);
    list.plugins.push(...plugins);
    list.problems.push(...problems);
  } catch (error) {
    list.problems.push(`lv2: ${causeOf(error)}`);
  }
  return { ...list, problems: [...new Set(list.problems)] };
}

async function libraryNamed(format: NativeFormat, name: string): Promise<string> {
  const isNamed = (library: string): boolean => [basename(library), stemOf(library)].includes(name);
  const found = (await installed(format)).find(isNamed);
  if (found) return found;
  if (!name.includes('/')) {
    const places = `${format.variables.join(', ')} or the usual folders`;
    throw new UsageError(`there is no library "${name}" in ${places}; a path needs a /`);
  }
  const path = resolve(expandHome(name));
  await stat(path).catch((cause) => {
    throw new UsageError(`${path}: ${causeOf(cause)}`, { cause });
  });
  return path;
}

function notFound(format: NativeFormat, scanned: Scanned[], label: string): Error {
  const all = candidatesIn(scanned);
  const isAlike = ({ library, described }: Candidate): boolean =>
    `${stemOf(library)} ${described.label} ${described.name}`
      .toLowerCase()
      .includes(label.toLowerCase());
  const alike = all.filter(isAlike).slice(0, MAX_SUGGESTIONS);
  const names = alike.map((one) => nameOf(format, all, one)).join(', ');
  const hint = names ? `try ${names}` : 'chainplay plugins lists those installed';
  const notes = problemsIn(scanned).map((problem) => `\n  did not load: ${problem}`);
  return new UsageError(
    `there is no ${format.prefix.toUpperCase()} plugin "${label}"; ${hint}${notes.join('')}`,
  );
}

async function findIn(format: NativeFormat, name: string, label: string): Promise<Candidate> {
  const scanned = await scan(format, [await libraryNamed(format, name)], { retries: true });
  const [problem] = problemsIn(scanned);
  if (problem) throw new Error(problem);
  const [found] = labelled(format, candidatesIn(scanned), label);
  if (found) return found;
  const [{ library, plugins }] = scanned;
  const labels = plugins.map((plugin) => plugin.label).join(', ') || 'none';
  throw new UsageError(
    `${library} has no ${format.prefix.toUpperCase()} plugin "${label}"; it has ${labels}`,
  );
}

async function findAnywhere(format: NativeFormat, label: string): Promise<Candidate> {
  const libraries = await installed(format);
  for (let retries = false; ; retries = true) {
    const scanned = await scan(format, libraries, { retries });
    const all = candidatesIn(scanned);
    const found = labelled(format, all, label);
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      const names = found.map((one) => nameOf(format, all, one)).join(', ');
      throw new UsageError(`${format.prefix}:${label} is ambiguous; write one of ${names}`);
    }
    if (retries) throw notFound(format, scanned, label);
  }
}

/** Loads `PREFIX:[LIBRARY:]LABEL`, `lv2:URI` or `lv2:NAME`. */
export async function loadNative(name: string, limits: TimeLimits): Promise<NativePlugin> {
  if (process.platform === 'win32')
    throw new Error(`${name}: native plugins do not run on Windows`);
  const [prefix, first, ...rest] = name.split(':');
  if (prefix.toLowerCase() === 'lv2') {
    return (await lv2Catalog()).loadLv2([first, ...rest].join(':'), limits);
  }
  const { default: format } = await FORMATS[prefix.toLowerCase()]();
  const { library, described } =
    rest.length > 0 || first.includes('/')
      ? await findIn(format, first, rest.join(':'))
      : await findAnywhere(format, first);
  return (format.load ?? format.adapt)(library, described, limits);
}
