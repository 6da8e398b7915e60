import { dirname } from 'node:path';
import type { Transport } from '../../plugin/index.js';
import type { LogLine } from '../../system/report.js';
import { ParamDisplay } from './parameters.js';
import { type Declaration, LuaScript } from './script.js';
import type { SourceFiles } from './source-files.js';

const MAX_LINES = 50;
const STOPPED: Transport = {
  seconds: 0,
  beats: 0,
  bpm: 120,
  numerator: 4,
  denominator: 4,
  barBeats: 0,
  isPlaying: false,
};

/**
 * A silent instance of a script. It discovers the script's parameters, and asks its listeners for
 * the display text of values that no playing instance has.
 */
export class DryRun {
  /** The first lines that the script logged, which are shown if it fails to load. */
  readonly lines: { level: LogLine['level']; text: string }[] = [];
  private readonly file: string;
  private readonly paramDisplay = new ParamDisplay();
  private script!: LuaScript;
  private isConfigured = false;

  static async create(file: string, files: SourceFiles): Promise<DryRun> {
    const dryInstance = new DryRun(file);
    const { paramDisplay, lines } = dryInstance;
    dryInstance.script = await LuaScript.create({
      folder: dirname(file),
      isWritable: false,
      sampleRate: 44_100,
      read: (path) => files.read(path),
      log: (level, text) => void (lines.length < MAX_LINES && lines.push({ level, text })),
      transport: () => STOPPED,
      sendMidi() {},
      setParam: (id, value) => void paramDisplay.values.set(id, value),
      setDisplay: (id, text) => paramDisplay.setDisplay(id, text, true),
    });
    return dryInstance;
  }

  private constructor(file: string) {
    this.file = file;
  }

  load(args: string[] | undefined): Declaration {
    return this.script.load(this.file, args);
  }

  textAt(id: string, value: number): string | undefined {
    if (!this.isConfigured) {
      this.isConfigured = true;
      this.script.configure();
    }
    this.paramDisplay.values.set(id, value);
    this.script.setParam(id, value);
    return this.paramDisplay.textAt(id, value);
  }
}
