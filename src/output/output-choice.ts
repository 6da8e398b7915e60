import type { Catalog } from '../catalog/catalog.js';
import { type Configured, loadConfigured } from '../catalog/configured.js';
import { parseSpec, type Spec } from '../plugin-runtime/spec.js';
import { causeOf, UsageError } from '../system/errors.js';
import { Device, type DeviceRequest } from './device.js';

/** The output that the user asked for. */
export interface OutputChoice {
  readonly name: string;
  /** Whether opening it creates a file or takes a pipe, so that it must not be opened as a trial. */
  readonly writesFile?: boolean;
  open(request: DeviceRequest): Promise<Device>;
}

/** The outputs that `auto` tries, the best first. */
export function soundOutputs(platform = process.platform): string[] {
  if (platform === 'win32') return ['portaudio', 'system'];
  if (platform === 'linux') return ['pulse', 'alsa', 'portaudio', 'system'];
  return ['pulse', 'portaudio', 'system'];
}

/**
 * Picks the first sound output that opens, and keeps it, so that a lost device is never replaced by
 * `null`.
 */
function automatic(catalog: Catalog): OutputChoice {
  let chosen: Configured<'output'> | undefined;
  let hasWarned = false;
  return {
    get name(): string {
      return chosen?.loaded.plugin.name ?? 'auto';
    },
    async open(request) {
      if (chosen) return Device.open(chosen, request);
      const reasons: string[] = [];
      for (const name of soundOutputs()) {
        try {
          const output = await loadConfigured(catalog, { name }, 'output');
          const device = await Device.open(output, request);
          chosen = output;
          return device;
        } catch (error) {
          reasons.push(`${name}: ${causeOf(error)}`);
        }
      }
      const text = `no sound device was found, so nothing will be heard (${reasons.join('; ')})`;
      if (!hasWarned) request.reporter.log({ level: 'warn', source: 'output', text });
      hasWarned = true;
      return Device.open(await loadConfigured(catalog, { name: 'null' }, 'output'), request);
    },
  };
}

/** Loads and validates the output that a SPEC or `auto` names, without opening it. */
export async function chooseOutput(catalog: Catalog, given: string | Spec): Promise<OutputChoice> {
  const spec = typeof given === 'string' ? parseSpec(given) : given;
  if (spec.name === 'auto') {
    if (Object.keys(spec.settings).length === 0) return automatic(catalog);
    throw new UsageError(`auto has no parameters; name the output: ${soundOutputs().join(' or ')}`);
  }
  const output = await loadConfigured(catalog, spec, 'output');
  return {
    name: output.loaded.plugin.name,
    writesFile: 'path' in output.values,
    open: (request) => Device.open(output, request),
  };
}
