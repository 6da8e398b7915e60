import { existsSync, readdirSync } from 'node:fs';
import { loadAddon } from '../../outputs/portaudio/addon.ts';
import { skipUnless } from './needs.js';

/** Skips the running test unless the portaudio output can run on ALSA. */
export function needsAlsa(context) {
  skipUnless(context, process.platform === 'linux', 'needs ALSA');
  try {
    loadAddon();
  } catch (error) {
    skipUnless(context, false, error.message);
  }
}

/** The same, and it must be able to reach a `soundServer`. */
export function needsAlsaOnPulse(context) {
  needsAlsa(context);
  needsPulsePlugin(context);
}

function hasLibrary(path) {
  if (process.platform !== 'linux') return false;
  const folders = ['../lib64', '.', ...readdirSync('/usr/lib')];
  return folders.some((folder) => existsSync(`/usr/lib/${folder}/${path}`));
}

/** Skips the running test unless the alsa output can run. */
export function needsLibasound(context) {
  skipUnless(context, hasLibrary('libasound.so.2'), 'needs ALSA (libasound2)');
}

/** Skips the running test unless ALSA can reach a `soundServer`. */
export function needsPulsePlugin(context) {
  const found = hasLibrary('alsa-lib/libasound_module_pcm_pulse.so');
  skipUnless(context, found, "needs ALSA's pulse plugin (libasound2-plugins)");
}
