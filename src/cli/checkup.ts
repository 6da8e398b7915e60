import { execFile } from 'node:child_process';
import { readdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import type { Catalog } from '../catalog/catalog.js';
import { pluginFolders } from '../catalog/plugin-folders.js';
import { causeOf } from '../system/errors.js';
import { type FoundFfmpeg, findFfmpeg } from '../system/ffmpeg.js';
import type { Reporter } from '../system/report.js';
import { type SurveyedOutput, surveyOutputs } from './output-survey.js';

/** One thing that `doctor` looked at. */
export interface Finding {
  verdict: 'ok' | 'note' | 'problem';
  text: string;
  /** How to mend it. */
  advice?: string;
}

/** libavformat 59 came with ffmpeg 5. Builds from git have no release number, but have this one. */
const OLDEST_ADVISED_LIBAVFORMAT = 59;
const FFMPEG_PATIENCE_MS = 10_000;
const INSTALL_FFMPEG: Record<string, string> = {
  darwin: 'brew install ffmpeg',
  win32: 'winget install ffmpeg',
};

/** The first that fits an output's name and complaint is given. */
const OUTPUT_ADVICE: [RegExp, string][] = [
  [/^pulse: libpulse/, 'Install it (Debian: apt install libpulse0), or use portaudio.'],
  [/^pulse: /, 'Start PulseAudio or pipewire-pulse and check $PULSE_SERVER, or use portaudio.'],
  [
    /^portaudio: naudiodon/,
    "Install a C++ compiler and ALSA's library (Debian: apt install build-essential libasound2), then chainplay again.",
  ],
  [/^portaudio: /, 'Connect a sound card; on Linux, check aplay -l and that you may use /dev/snd.'],
];

function ffmpegAdvice(origin?: FoundFfmpeg['origin']): string {
  if (origin === 'CHAINPLAY_FFMPEG')
    return 'Point CHAINPLAY_FFMPEG at a newer ffmpeg, or unset it.';
  const command = INSTALL_FFMPEG[process.platform] ?? 'Debian: apt install ffmpeg';
  return `Install a newer ffmpeg (${command}), or set CHAINPLAY_FFMPEG to the path of one.`;
}

async function checkVersion({ path, origin }: FoundFfmpeg): Promise<Finding> {
  const place = `${path}, found through ${origin}`;
  const advice = ffmpegAdvice(origin);
  const { stdout } = await promisify(execFile)(path, ['-version'], {
    timeout: FFMPEG_PATIENCE_MS,
  }).catch(() => ({ stdout: '' }));
  const version = /^ffmpeg version (\S+)/m.exec(stdout)?.[1];
  if (!version) return { verdict: 'problem', text: `${place}, does not run as ffmpeg`, advice };
  const isOld = Number(/^libavformat +(\d+)/m.exec(stdout)?.[1]) < OLDEST_ADVISED_LIBAVFORMAT;
  if (!isOld) return { verdict: 'ok', text: `version ${version} at ${place}` };
  return {
    verdict: 'note',
    text: `version ${version} at ${place}`,
    advice: `It works, but is old and lacks years of fixes. ${advice}`,
  };
}

export async function checkFfmpeg(): Promise<Finding[]> {
  try {
    return [await checkVersion(findFfmpeg())];
  } catch (error) {
    const advice = process.env.CHAINPLAY_FFMPEG
      ? 'Point CHAINPLAY_FFMPEG at ffmpeg, or unset it.'
      : ffmpegAdvice().replace('a newer ', '');
    return [
      { verdict: 'problem', text: causeOf(error), advice: `Only WAV and AIFF play. ${advice}` },
    ];
  }
}

export async function checkOutputs(catalog: Catalog, reporter: Reporter): Promise<Finding[]> {
  const outputs = await surveyOutputs(catalog, reporter);
  const canBeHeard = outputs.some(({ devices }) => devices?.length);
  const check = ({ name, description, devices, error }: SurveyedOutput): Finding => {
    if (!error && !devices) return { verdict: 'ok', text: `${name}: ${description ?? 'loaded'}` };
    if (devices?.length) {
      const ids = devices.map(({ id, isDefault }) => (isDefault ? `${id} (default)` : id));
      return { verdict: 'ok', text: `${name}: ${ids.join(', ')}` };
    }
    const text = `${name}: ${error ?? 'no sound device was found'}`;
    const advice = OUTPUT_ADVICE.find(([pattern]) => pattern.test(text))?.[1];
    return { verdict: canBeHeard ? 'note' : 'problem', text, advice };
  };
  const silence: Finding = {
    verdict: 'note',
    text: 'With no sound device, playing runs in silence on null. render needs none.',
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
      return { verdict: 'ok', text: `${folder}: ${names}` };
    } catch (error) {
      const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
      const text = `${folder}: ${isMissing ? 'does not exist' : causeOf(error)}`;
      if (!isMissing) return { verdict: 'problem', text, advice: 'Make it a folder you can read.' };
      return { verdict: 'note', text, advice: 'Create it to use your own plugins by name.' };
    }
  };
  const advice = 'Mend the file, or move it out of the folder.';
  const native = await catalog.listNative();
  return [
    ...(await Promise.all(pluginFolders().map(check))),
    ...broken.map(
      ({ error, file }): Finding => ({ verdict: 'problem', text: error ?? file, advice }),
    ),
    { verdict: 'ok', text: `LADSPA and DSSI plugins: ${native.plugins.length}` },
    ...native.problems.map((text): Finding => ({ verdict: 'note', text, advice })),
  ];
}
