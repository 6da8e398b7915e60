import { dirname } from 'node:path';
import { MidiState } from '../../chain/midi/state.js';
import type {
  InstrumentContext,
  MidiEvent,
  NumberParam,
  Params,
  Transport,
} from '../../plugin/index.js';
import type { ScriptHost } from './natives.js';
import { ParamDisplay, publicId } from './parameters.js';
import { type Position, Runner } from './runner.js';
import { type Declaration, LuaScript } from './script.js';

/** A script's files and parameters, as they were when it was loaded. */
export interface Source {
  file: string;
  params: Params;
  read(path: string, watch: (path: string) => void): Uint8Array | undefined;
}

function later(now: Transport, seconds: number): Transport {
  if (seconds === 0) return now;
  const beats = now.beats + (seconds * now.bpm) / 60;
  const beatsABar = (4 * now.numerator) / now.denominator;
  const bars = Math.floor((beats - now.barBeats) / beatsABar + 1e-9);
  return {
    ...now,
    seconds: now.seconds + seconds,
    beats,
    barBeats: now.barBeats + bars * beatsABar,
  };
}

/** One instance of a script, connected to a filter's parameters, log, MIDI and transport. */
export class ScriptInstance {
  readonly paramDisplay = new ParamDisplay();
  script!: LuaScript;
  runner!: Runner;
  private readonly source: Source;
  private readonly context: InstrumentContext;
  private readonly position: Position = { offset: 0 };
  /** The script's own name for each parameter, by public id. */
  private readonly names = new Map<string, string>();
  private readonly midiState = new MidiState();
  /** While the script loads, the values that it sets must not replace the user's. */
  private isLoading = true;

  /** When several instances share a stream, only the first logs, sends MIDI or writes files. */
  static async create(
    source: Source,
    context: InstrumentContext,
    isFirst: boolean,
  ): Promise<ScriptInstance> {
    const instance = new ScriptInstance(source, context);
    const host = instance.scriptHost();
    const muted = { isWritable: false, log() {}, sendMidi() {}, setParam() {} };
    instance.script = await LuaScript.create(isFirst ? host : { ...host, ...muted });
    return instance;
  }

  private constructor(source: Source, context: InstrumentContext) {
    this.source = source;
    this.context = context;
  }

  /** Loads as VSTForx does, then sets the `wanted` values that are not the defaults. */
  start(args: string[] | undefined, wanted: InstrumentContext['params']): Declaration {
    const { script, source, paramDisplay, names } = this;
    const declaration = script.load(source.file, args);
    this.runner = new Runner(script, declaration, this.position);
    for (const [name, value] of declaration.defaults) {
      if (!paramDisplay.values.has(name)) paramDisplay.values.set(name, value);
      if (Object.hasOwn(source.params, publicId(name))) names.set(publicId(name), name);
    }
    script.configure();
    for (const id of names.keys()) {
      if (wanted[id] !== source.params[id].default) this.setParam(id, Number(wanted[id]));
    }
    this.isLoading = false;
    return declaration;
  }

  /** Reports to the player the parameter values that the script set while it loaded. */
  publishAll(): void {
    for (const [id, name] of this.names) {
      const value = this.paramDisplay.values.get(name) as number;
      this.publish(
        name,
        value,
        Math.fround(value) !== Math.fround(Number(this.context.params[id])),
      );
    }
  }

  setParam(id: string, value: number): void {
    const name = this.names.get(id);
    if (name === undefined) return;
    this.paramDisplay.values.set(name, value);
    this.script.setParam(name, value);
  }

  receiveMidi(event: MidiEvent): void {
    this.midiState.apply(event.data);
    this.runner.queue(event);
  }

  /** Releases the held notes. VSTForx has no callback for a seek, so other state remains. */
  reset(): void {
    this.runner.reset();
    for (const data of this.midiState.releasing()) this.runner.queue({ frame: 0, data });
    this.midiState.clear();
  }

  readonly transportAt = (offset: number): Transport =>
    later(this.context.host.transport(), offset / this.context.format.sampleRate);

  private publish(name: string, value: number, isChanged: boolean): void {
    const id = publicId(name);
    if (this.isLoading || !this.names.has(id)) return;
    const { host } = this.context;
    const { min, max } = this.source.params[id] as NumberParam;
    // The shortest decimal that is the same float32 keeps presets readable.
    const short = [7, 9].map((digits) => Number(value.toPrecision(digits)));
    const shown = short.find((each) => Math.fround(each) === value) ?? value;
    if (isChanged) host.setParam(id, Math.min(max, Math.max(min, shown)));
    host.setController(id, value, this.position.offset);
  }

  private scriptHost(): ScriptHost {
    const { source, paramDisplay, position } = this;
    const { host, format, params } = this.context;
    return {
      folder: dirname(source.file),
      isWritable: true,
      sampleRate: format.sampleRate,
      read: (path) => source.read(path, host.watch),
      log: (level, text) => host.log[level]('%s', text),
      transport: () => position.transport ?? this.transportAt(position.offset),
      sendMidi: (data, frame) => host.sendMidi(data, position.offset + frame),
      setDisplay: (name, text, isFromListener) =>
        paramDisplay.setDisplay(name, text, isFromListener),
      setParam: (name, value) => {
        paramDisplay.values.set(name, value);
        this.publish(name, value, value !== Math.fround(Number(params[publicId(name)])));
      },
    };
  }
}
