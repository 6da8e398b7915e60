import { readdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import { pluginFolders } from '../catalog/plugin-folders.js';
import { listOutputDevices, type OutputDevices } from '../output/output-devices.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';

/** The result of one check by `chainplay doctor`. */
export interface Finding {
  status: 'ok' | 'note' | 'problem';
  text: string;
  /** How to fix the problem. */
  advice?: string;
}

/** Advice by pattern. The first pattern that matches an output's name and error is used. */
const OUTPUT_ADVICE: [RegExp, string][] = [
  [/^pulse: libpulse/, 'Install it (Debian: apt install libpulse0), or use alsa.'],
  [/^pulse: /, 'Start PulseAudio or pipewire-pulse and check $PULSE_SERVER, or use alsa.'],
  [/^alsa: libasound/, 'Install it (Debian: apt install libasound2).'],
  [/^alsa: no /, 'Connect a sound card, check aplay -l, and join the group "audio".'],
  [
    /^portaudio: naudiodon/,
    "Install a C++ compiler and ALSA's library (Debian: apt install build-essential libasound2), then reinstall chainplay.",
  ],
  [/^portaudio: /, 'Connect a sound card; on Linux, check aplay -l and that you may use /dev/snd.'],
  [/^system: the optional/, 'Reinstall chainplay with its optional dependencies.'],
  [/^system: no /, "Connect a sound device, and make it the system's default."],
];

/** Returns how to mend an output. Outside Linux, only `system` is expected to work unaided. */
export function outputAdvice(text: string, platform = process.platform): string | undefined {
  if (platform !== 'linux' && /^(pulse|alsa|portaudio): /.test(text)) {
    return 'This platform does not need it: the system output plays without it.';
  }
  return OUTPUT_ADVICE.find(([pattern]) => pattern.test(text))?.[1];
}

export async function checkOutputs(catalog: Catalog, reporter: Reporter): Promise<Finding[]> {
  const outputs = await listOutputDevices(catalog, reporter);
  const canBeHeard = outputs.some(({ devices }) => devices?.length);
  const check = ({ name, description, devices, error }: OutputDevices): Finding => {
    if (!error && !devices) return { status: 'ok', text: `${name}: ${description ?? 'loaded'}` };
    if (devices?.length) {
      const ids = devices.map(({ id, isDefault }) => (isDefault ? `${id} (default)` : id));
      return { status: 'ok', text: `${name}: ${ids.join(', ')}` };
    }
    const text = `${name}: ${error ?? 'no sound device was found'}`;
    const advice = outputAdvice(text);
    return { status: canBeHeard ? 'note' : 'problem', text, advice };
  };
  const silence: Finding = {
    status: 'note',
    text: 'Without a sound device, chainplay plays silently to the null output. render needs no device.',
  };
  return [...outputs.map(check), ...(canBeHeard ? [] : [silence])];
}

export async function checkPlugins(catalog: Catalog): Promise<Finding[]> {
  const { listings, broken } = await catalog.list();
  const check = async (folder: string): Promise<Finding> => {
    try {
      await readdir(folder);
      const own = listings.filter(({ file }) => file && dirname(file) === folder);
      const names = own.map(({ name }) => name).join(', ') || 'no plugins';
      return { status: 'ok', text: `${folder}: ${names}` };
    } catch (error) {
      const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
      const text = `${folder}: ${isMissing ? 'does not exist' : causeOf(error)}`;
      if (!isMissing) return { status: 'problem', text, advice: 'Make it a folder you can read.' };
      return { status: 'note', text, advice: 'Create it to use your own plugins by name.' };
    }
  };
  const advice = 'Fix the file, or move it out of the folder.';
  const native = await catalog.listNative();
  const lv2Count = native.plugins.filter(({ listing }) => listing.name.startsWith('lv2:')).length;
  return [
    ...(await Promise.all(pluginFolders().map(check))),
    ...broken.map(
      ({ error, file }): Finding => ({ status: 'problem', text: error ?? file, advice }),
    ),
    { status: 'ok', text: `LADSPA and DSSI plugins: ${native.plugins.length - lv2Count}` },
    { status: 'ok', text: `LV2 plugins: ${lv2Count}` },
    ...native.problems.map((text): Finding => ({ status: 'note', text, advice })),
  ];
}
