import type { Command } from 'commander';
import type { OutputDevices } from '../../output/output-devices.js';
import { examples } from '../help.js';
import { openCatalog } from '../open-catalog.js';
import type { Run } from '../run.js';
import { printJson, printLines, table } from '../stdout.js';

async function linesOf({ name, description, devices, error }: OutputDevices): Promise<string[]> {
  const heading = description ? `${name}: ${description}` : name;
  if (error) return [heading, `  unavailable: ${error}`];
  if (devices?.length === 0) return [heading, '  no sound device was found'];
  const rows = (devices ?? []).map(({ id, description, isDefault }) => [
    id,
    isDefault ? `${description} (default)` : description,
  ]);
  return [heading, ...(await table(rows))];
}

async function listDevices({ json }: { json?: boolean }, run: Run): Promise<void> {
  const { listOutputDevices } = await import('../../output/output-devices.js');
  const outputs = await listOutputDevices(await openCatalog(run), run.messages);
  if (json) return printJson(outputs);
  const hint = outputs.some(({ devices }) => devices?.length)
    ? 'Choose one with --output OUTPUT,device=NAME.'
    : 'Run chainplay doctor for help with setting up a sound device.';
  printLines([...(await Promise.all(outputs.map(linesOf))).flat(), '', hint]);
}

export function addDevices(program: Command, run: Run): void {
  program
    .command('devices')
    .description('list the outputs and their sound devices')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('devices', 'song.flac --output pulse,device=NAME'))
    .action((flags) => listDevices(flags, run));
}
