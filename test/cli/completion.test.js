import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, runCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { openTerminal } from '../support/terminal.js';

test.for([
  ['ren', ['files', 'render']],
  ['render a.flac --bi', ['words', '--bits']],
  ['--repeat ', ['words', 'off', 'one', 'all']],
  ['a.flac -f lim', ['words', 'limiter']],
  [
    '-f lfo,rate=2,shape=s',
    ['words', ...['sine', 'square', 'saw'].map((s) => `lfo,rate=2,shape=${s}`)],
  ],
  ['--instrument s', ['words', 'soundfont', 'synth']],
  ['ctl chain by', ['words', 'bypass']],
  ['ctl queue add ', ['files']],
  ['plugins ', ['words', 'show', 'new', 'check']],
])('"%s" completes to %j', async ([line, expected]) => {
  const { stdout } = await runCli(['completion', 'bash', '--line', `chainplay ${line}`]);
  expect(stdout.trimEnd().split('\n')).toEqual(expected);
});

test.for([
  ['bash', 'bash --norc', ''],
  ['zsh', 'zsh -f', 'autoload compinit; compinit -u -D; '],
  ['fish', 'fish --no-config', ''],
])('Tab completes in %s', async ([shell, start, preamble], context) => {
  needs(context, 'tmux', shell);
  const script = execFileSync(process.execPath, [BIN, 'completion', shell]);
  const wrapper = `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`;
  const home = scratch({ script, 'bin/chainplay': wrapper, 'my song.flac': '' });
  chmodSync(join(home, 'bin/chainplay'), 0o755);
  const terminal = openTerminal(home);
  context.onTestFinished(() => terminal.close());
  const { shows } = terminal;
  terminal.type(`PATH="${home}/bin:$PATH" ${start}\n`);
  terminal.type(`${preamble}source ./script; echo re''ady\n`);
  await shows('ready');
  terminal.type('chainplay my\t');
  await shows('chainplay my\\ song.flac');
  terminal.type('-f lfo,sha\t');
  await shows('-f lfo,shape=');
  terminal.type('tri\t');
  await shows('-f lfo,shape=triangle');
});
