import { Argument, type Command, Option } from 'commander';
import { examples } from '../help.js';
import type { Run } from '../run.js';
import { printLines } from '../stdout.js';

/**
 * Each script passes the line to `--line`, which prints `files` or `words` and then the matches.
 */
const SCRIPTS: Record<string, string> = {
  bash: `_chainplay() {
  local line="\${COMP_LINE:0:COMP_POINT}" reply word
  mapfile -t reply < <(chainplay completion bash --line "$line" 2>/dev/null)
  # Bash replaces only what follows the last = or : of a word.
  word="\${line##* }"
  word="\${word%"$2"}"
  COMPREPLY=("\${reply[@]:1}")
  COMPREPLY=("\${COMPREPLY[@]#"$word"}")
  [[ \${COMPREPLY[0]} == *= ]] && compopt -o nospace 2>/dev/null
  if [[ \${reply[0]} == files ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t -O "\${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$2")
  fi
}
complete -F _chainplay chainplay`,
  zsh: `#compdef chainplay
_chainplay() {
  local -a reply
  reply=("\${(@f)$(chainplay completion zsh --line "\${words[1,CURRENT]}" 2>/dev/null)}")
  compadd -S '' -- \${(M)reply[2,-1]:#*=}
  compadd -- \${reply[2,-1]:#*=}
  if [[ $reply[1] == files ]]; then
    compset -P '*,*='
    _files
  fi
}
compdef _chainplay chainplay`,
  fish: `function __chainplay
  set -l reply (chainplay completion fish --line (commandline -cp) 2>/dev/null)
  string join \\n -- $reply[2..-1]
  test "$reply[1]" = files; and __fish_complete_path (commandline -ct)
end
complete -c chainplay -f -a '(__chainplay)'`,
};

export function addCompletion(program: Command, run: Run): void {
  program
    .command('completion')
    .description('print a Tab completion script for a shell')
    .addArgument(new Argument('<SHELL>', 'the shell to print it for').choices(Object.keys(SCRIPTS)))
    .addOption(new Option('--line <TEXT>', 'complete this line').hideHelp())
    .addHelpText(
      'after',
      examples(
        'completion bash >> ~/.bashrc',
        'completion zsh >> ~/.zshrc',
        'completion fish > ~/.config/fish/completions/chainplay.fish',
      ),
    )
    .action(async (shell: string, { line }: { line?: string }) => {
      if (line === undefined) return printLines(SCRIPTS[shell].split('\n'));
      const { complete } = await import('../complete.js');
      const { takesFiles, words } = await complete(program, line, run);
      printLines([takesFiles ? 'files' : 'words', ...words]);
    });
}
