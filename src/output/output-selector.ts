import type { Catalog } from '../catalog/catalog.js';
import { formatSpec, type Spec } from '../plugin-runtime/spec.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import { TaskQueue } from '../system/task-queue.js';
import type { OutputBuffer } from './output-buffer.js';
import { type OutputChoice, soundOutputs } from './output-choice.js';
import type { OutputDevices } from './output-devices.js';

interface OutputSelectorContext {
  catalog: Catalog;
  outputBuffer: OutputBuffer;
  deepBuffer: { holdShort(): () => void };
  reporter: Reporter;
  loadOutput(spec: Spec): Promise<OutputChoice>;
  /** Runs work that blocks the thread without a gap in the music. */
  runBlocking<T>(work: () => Promise<T>): Promise<T>;
}

/** An output plugin and one of its devices. `id` is '' if the output does not name its device. */
export interface DeviceName {
  name: string;
  id: string;
}

/** One choice for `output set`. */
export interface OutputOption {
  spec: string;
  description: string;
  /** Whether the player is set to this choice. */
  isCurrent: boolean;
}

const specOf = (name: string, id: string): string =>
  formatSpec({ name, settings: id ? { device: id } : {} });

/** The output's own choice comes first, with the id ''. A device called `default` is the same. */
function devicesOf({
  description = '',
  devices,
}: OutputDevices): { id: string; description: string }[] {
  if (!devices?.length) return [{ id: '', description }];
  const named = devices.filter(({ id }) => id !== 'default');
  const usual = named.find(({ isDefault }) => isDefault);
  return [
    { id: '', description: `Default device${usual ? ` (${usual.description})` : ''}` },
    ...named,
  ];
}

/** Lists the sound devices, and moves a running player from one to another. */
export class OutputSelector {
  private readonly context: OutputSelectorContext;
  private readonly switches = new TaskQueue();

  constructor(context: OutputSelectorContext) {
    this.context = context;
  }

  /** Changes the output and keeps the position. If it cannot be opened, nothing changes. */
  set(spec: Spec): Promise<void> {
    const { outputBuffer, deepBuffer, loadOutput, runBlocking } = this.context;
    return this.switches.run(async () => {
      const output = await runBlocking(() => loadOutput(spec));
      // The new device may be unable to give back the audio that a deep buffer holds.
      const endHold = deepBuffer.holdShort();
      try {
        if (!outputBuffer.format) await outputBuffer.connection.probe(output);
        await runBlocking(() => outputBuffer.connection.switchTo(output));
      } catch (error) {
        throw new Error(`${output.name}: ${causeOf(error)}`, { cause: error });
      } finally {
        endHold();
      }
    });
  }

  /** The device that is playing or, while stopped, the one that would play. */
  async current(): Promise<DeviceName> {
    const { outputBuffer } = this.context;
    const { name, id } = outputBuffer.device ?? (await outputBuffer.connection.probe());
    return { name, id };
  }

  /** Lists each working output's default, then its devices. `chosen` is what the player was given. */
  async list(chosen: Spec): Promise<OutputOption[]> {
    const { catalog, reporter, outputBuffer, runBlocking } = this.context;
    const outputs = await runBlocking(async () => {
      const { listOutputDevices } = await import('./output-devices.js');
      return listOutputDevices(catalog, reporter);
    });
    const current = specOf(
      outputBuffer.name,
      (chosen.settings.device ?? '').replace(/^default$/, ''),
    );
    const best = soundOutputs();
    const rank = ({ name }: OutputDevices): number => [...best, name].indexOf(name);
    return outputs
      .filter(({ name, devices }) => devices?.length || [outputBuffer.name, 'null'].includes(name))
      .sort((a, b) => rank(a) - rank(b))
      .flatMap((output) =>
        devicesOf(output).map(({ id, description }) => {
          const spec = specOf(output.name, id);
          return { spec, description, isCurrent: spec === current };
        }),
      );
  }
}
