import type { Command } from 'commander';
import { version } from '../../system/installation.js';
import type { Finding } from '../doctor-checks.js';
import { examples } from '../help.js';
import { openCatalog } from '../open-catalog.js';
import type { Run } from '../run.js';
import { printLines } from '../stdout.js';

const STATUS_CELLS = 9;

function linesOf({ status, text, advice }: Finding): string[] {
  const lines = [...text.split('\n'), ...(advice ? [advice] : [])];
  return lines.map((line, i) => `  ${(i === 0 ? status : '').padEnd(STATUS_CELLS)}${line}`);
}

async function printReport(run: Run): Promise<void> {
  const { checkFfmpeg } = await import('../doctor-ffmpeg.js');
  const { checkOutputs, checkPlugins } = await import('../doctor-checks.js');
  const catalog = await openCatalog(run);
  const sections: Record<string, () => Promise<Finding[]>> = {
    ffmpeg: checkFfmpeg,
    Outputs: () => checkOutputs(catalog, run.messages),
    'Plugin folders': () => checkPlugins(catalog),
  };
  printLines([
    `chainplay ${version()}, Node ${process.version}, ${process.platform} ${process.arch}`,
  ]);
  for (const [heading, check] of Object.entries(sections)) {
    printLines(['', heading, ...(await check()).flatMap(linesOf)]);
  }
}

export function addDoctor(program: Command, run: Run): void {
  program
    .command('doctor')
    .description('check ffmpeg, the outputs and the plugin folders')
    .addHelpText('after', examples('doctor'))
    .action(() => printReport(run));
}
