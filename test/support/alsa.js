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
  const folders = ['../lib64', '.', ...readdirSync('/usr/lib')];
  const plugin = 'alsa-lib/libasound_module_pcm_pulse.so';
  const found = folders.some((folder) => existsSync(`/usr/lib/${folder}/${plugin}`));
  skipUnless(context, found, "needs ALSA's pulse plugin (libasound2-plugins)");
}
