import { type Command, commandOn } from './lines.js';

/** One line of an EQ. The other formats are translated into Equalizer APO's commands. */
export interface Line {
  /** What follows the file's name in a warning, such as `:12`. */
  readonly place: string;
  readonly text: string;
  readonly command?: Command;
  /** Why something in the file is not played as written. */
  readonly warning?: string;
}

export interface Script {
  readonly lines: readonly Line[];
  /** The names of the output's channels, if they are not the input's. */
  readonly outputs?: readonly string[];
  /** True if it has more outputs than inputs. A tweeter may then depend on any of its filters. */
  readonly isCrossover?: boolean;
}

/** Reads a file's text in the format that its content shows. */
export async function scriptOf(text: string, file: string, sampleRate: number): Promise<Script> {
  try {
    if (
      /^(pipeline|filters|mixers|devices) *: *($|[#{[]|null|~)/m.test(text) ||
      /\.ya?ml$/i.test(file) ||
      /^\s*\{[\s\S]*"pipeline"/.test(text)
    )
      return (await import('./camilladsp/pipeline.js')).readCamillaDsp(text, sampleRate);
    if (/^\s*\{/.test(text)) return (await import('./easyeffects.js')).readEasyEffects(text);
  } catch (cause) {
    throw new Error(`${file}: ${(cause as Error).message}`, { cause });
  }
  const lines = text.trimEnd().split('\n');
  return {
    lines: lines.map((line, index) => ({
      place: `:${index + 1}`,
      text: line,
      // Parsed on demand, so that reading a long file can yield to playback.
      get command() {
        return commandOn(line);
      },
    })),
  };
}
