import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { UsageError } from '../../system/errors.js';
import { printable } from '../../system/printable.js';
import { withStdinPath } from '../../tags/entry.js';
import { addChainFlags, type ChainFlags, chainOptions } from '../flags.js';
import { specAndExamples } from '../help.js';
import { progressLine } from '../progress.js';
import { hasCode, type Run } from '../run.js';
import type { Terminal } from '../terminal.js';

const REDRAW_MS = 100;

interface RenderFlags extends ChainFlags {
  out: string;
  bits?: '16' | '24' | '32f';
  force?: boolean;
}

interface Progress {
  path: string;
  index: number;
  count: number;
  seconds: number;
  duration?: number;
}

function progressBar(terminal: Terminal): (progress: Progress) => void {
  let shownIndex: number | undefined;
  let drawnAtMs = 0;
  return ({ path, index, count, seconds, duration }) => {
    if (index === shownIndex && performance.now() - drawnAtMs < REDRAW_MS) return;
    if (index !== shownIndex) {
      const place = count > 1 ? ` (${index + 1} of ${count})` : '';
      terminal.print(`Rendering ${printable(basename(path))}${place}`);
    }
    [shownIndex, drawnAtMs] = [index, performance.now()];
    const percent = duration ? `${Math.min(100, Math.floor((100 * seconds) / duration))}%` : '';
    terminal.setStatus(progressLine(terminal.width, seconds, duration, percent.padStart(4)));
  };
}

async function renderInputs(inputs: string[], flags: RenderFlags, run: Run): Promise<void> {
  if (flags.out === '-' && process.stdout.isTTY) {
    throw new UsageError('-o - writes raw audio; send it to a pipe or a file, not the terminal');
  }
  const { render } = await import('../../render/render.js');
  await render({
    ...chainOptions(flags),
    inputs: withStdinPath(inputs),
    path: flags.out,
    bits: flags.bits,
    force: flags.force,
    signal: run.catchInterruption(),
    reporter: run.messages,
    onProgress: run.terminal.isInteractive ? progressBar(run.terminal) : undefined,
  }).catch((error) => {
    const lacksForce = !flags.force && hasCode(error, 'EEXIST');
    throw lacksForce ? new UsageError(error.message, { cause: error }) : error;
  });
}

export function addRender(program: Command, run: Run): void {
  const command = program
    .command('render')
    .description('write the filtered sound to a file')
    .argument('<INPUT...>', 'the tracks to render, joined in order')
    .requiredOption(
      '-o, --out <FILE>',
      'the file to write; its extension sets the format, and - writes raw float32 to stdout',
    )
    .addOption(
      new Option('--bits <DEPTH>', 'the bit depth of a lossless file').choices(['16', '24', '32f']),
    )
    .option('--force', 'replace FILE if it exists');
  addChainFlags(command)
    .addHelpText(
      'after',
      specAndExamples(
        'render song.flac -f ./tremolo.ts -o shaky.flac',
        'render *.flac --crossfade 4 --rate 48000 -o mix.opus',
        'render song.mp3 -o - | wc -c',
      ),
    )
    .action((inputs: string[], flags: RenderFlags) => renderInputs(inputs, flags, run));
}
