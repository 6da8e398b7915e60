import { chooseEncoder } from '../../outputs/file/ffmpeg-writer.js';
import { TYPES } from '../../outputs/file/formats.js';
import { causeOf } from '../system/errors.js';
import { chooseFfmpeg, type FoundFfmpeg, findFfmpeg, listFfmpegs } from '../system/ffmpeg.js';
import { probeOnce } from '../system/ffmpeg-probe.js';
import type { Finding } from './doctor-checks.js';

const CD_FORMAT = { sampleRate: 44100, channels: 2 };
const INSTALL_FFMPEG: Record<string, string> = {
  darwin: 'brew install ffmpeg',
  win32: 'winget install ffmpeg',
};

function ffmpegAdvice(origin?: FoundFfmpeg['origin']): string {
  if (origin === 'CHAINPLAY_FFMPEG')
    return 'Point CHAINPLAY_FFMPEG at a newer ffmpeg, or unset it.';
  const command = INSTALL_FFMPEG[process.platform] ?? 'Debian: apt install ffmpeg';
  return `Install a newer ffmpeg (${command}), or set CHAINPLAY_FFMPEG to the path of one.`;
}

async function checkVersion({ path, origin }: FoundFfmpeg): Promise<Finding> {
  const place = `${path}, found through ${origin}`;
  const advice = ffmpegAdvice(origin);
  const { version, isRecent } = await probeOnce(path);
  if (!version) return { status: 'problem', text: `${place}, does not run as ffmpeg`, advice };
  const text = `version ${version} at ${place}`;
  if (isRecent) return { status: 'ok', text };
  return {
    status: 'note',
    text,
    advice: `It works, but is old and lacks years of fixes. ${advice}`,
  };
}

/** Reports each type of file that `render` cannot write with the best encoder of `preferred`. */
async function checkEncoders(preferred: string): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const type of new Set(Object.values(TYPES))) {
    const encoders = type.encoders?.(type.depths[0] ?? '32f', CD_FORMAT);
    if (!encoders) continue;
    const [best] = encoders;
    const found = await chooseEncoder(encoders, { ffmpeg: chooseFfmpeg }).catch(() => undefined);
    if (found?.program === preferred && found.encoder === best) continue;
    const extensions = Object.keys(TYPES)
      .filter((key) => TYPES[key] === type)
      .join(' and ');
    const outcome = found
      ? `writes ${extensions} with the encoder ${found.encoder.name} of ${found.program}`
      : `cannot write ${extensions}`;
    findings.push({
      status: found ? 'note' : 'problem',
      text: `it lacks ${best.name}, so render ${outcome}`,
      advice: found?.encoder === best ? undefined : `Install an ffmpeg that has ${best.name}.`,
    });
  }
  return findings;
}

export async function checkFfmpeg(): Promise<Finding[]> {
  try {
    // Fresh probes settle which build is preferred.
    await Promise.all(listFfmpegs().map(({ path }) => probeOnce(path)));
    const preferred = findFfmpeg();
    const version = await checkVersion(preferred);
    if (version.status === 'problem') return [version];
    return [version, ...(await checkEncoders(preferred.path))];
  } catch (error) {
    const advice = process.env.CHAINPLAY_FFMPEG
      ? 'Point CHAINPLAY_FFMPEG at ffmpeg, or unset it.'
      : ffmpegAdvice().replace('a newer ', '');
    return [
      { status: 'problem', text: causeOf(error), advice: `Only WAV and AIFF play. ${advice}` },
    ];
  }
}
