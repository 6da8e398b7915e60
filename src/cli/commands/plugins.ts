import type { Command } from 'commander';
import type { Listing } from '../../plugin-runtime/declaration.js';
import { causeOf } from '../../system/errors.js';
import { examples, specAndExamples } from '../help.js';
import { openCatalog } from '../open-catalog.js';
import type { Run } from '../run.js';
import { printJson, printLines, table } from '../stdout.js';

/** Some installed plugins have names of 60 characters, which would leave no room for descriptions. */
const MAX_NAME_WIDTH = 24;

interface PluginsFlags {
  json?: boolean;
}

async function listPlugins({ json }: PluginsFlags, run: Run): Promise<void> {
  const { detailsOf } = await import('../plugin-details.js');
  const catalog = await openCatalog(run);
  const { listings, broken } = await catalog.list();
  const warn = (text = ''): void => run.messages.log({ level: 'warn', source: 'chainplay', text });
  for (const { error } of broken) warn(error);
  const plugins: Listing[] = [];
  for (const listing of listings) {
    try {
      const loaded = await catalog.loadListing(listing);
      plugins.push(detailsOf(listing, loaded.plugin));
      loaded.setRetired(true);
    } catch (error) {
      warn(causeOf(error));
    }
  }
  const native = await catalog.listNative({ withParams: json });
  for (const problem of native.problems) warn(problem);
  for (const { listing, plugin } of native.plugins) {
    plugins.push(plugin ? detailsOf(listing, plugin) : listing);
  }
  if (json) return printJson(plugins);
  const rows = plugins.map(({ name, kind, description, file }) => [
    name,
    kind,
    [description, file && `(${file})`].filter(Boolean).join(' '),
  ]);
  printLines([
    ...(await table(rows, MAX_NAME_WIDTH)),
    '',
    "Run chainplay plugins show NAME to see a plugin's parameters.",
  ]);
}

async function showPlugin(name: string, { json }: PluginsFlags, run: Run): Promise<void> {
  const { detailsOf, detailLines } = await import('../plugin-details.js');
  const loaded = await (await openCatalog(run)).load(name);
  const { plugin, files } = loaded;
  const file = 'library' in loaded ? String(loaded.library) : files[0];
  const details = detailsOf({ name, kind: plugin.kind ?? 'filter', file }, plugin);
  if (json) printJson(details);
  else printLines(await detailLines(details));
}

export function addPlugins(program: Command, run: Run): void {
  const plugins = program
    .command('plugins')
    .description('list the plugins, or show, create or check one')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples('plugins', 'plugins show gain', 'plugins new mine', 'plugins check mine'),
    )
    .action((flags: PluginsFlags) => listPlugins(flags, run));
  plugins
    .command('show')
    .description("print a plugin's parameters and programs")
    .argument('<NAME>', "a plugin's name, or its file")
    .addHelpText('after', examples('plugins show peq', 'plugins show ladspa:Plate --json'))
    .action((name: string) => showPlugin(name, plugins.opts(), run));
  plugins
    .command('new')
    .description('create a filter or instrument from a working template')
    .argument('<NAME>', 'a name to create in the plugin folder, or a path')
    .option('--instrument', 'create an instrument instead of a filter')
    .addHelpText('after', examples('plugins new mine', 'plugins new ./mine.ts'))
    .action(async (name: string, { instrument }: { instrument?: boolean }) => {
      const { newFilter } = await import('../new-filter.js');
      await newFilter(
        name,
        { isJson: Boolean(plugins.opts().json), isInstrument: instrument },
        run,
      );
    });
  plugins
    .command('check')
    .description("test a filter or an instrument, and plot a filter's frequency response")
    .argument('<SPEC>', 'the filter, with any settings')
    .addHelpText('after', specAndExamples('plugins check ./mine.ts', 'plugins check gain,db=-6'))
    .action(async (spec: string) => {
      const { checkFilter } = await import('../check-filter.js');
      await checkFilter(spec, Boolean(plugins.opts().json), run);
    });
}
