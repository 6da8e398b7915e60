import { beforeAll, expect, test } from 'vitest';
import { needs, skipUnless } from '../../support/needs.js';
import { installed, survey } from './survey.js';

let plugins;
beforeAll(async () => {
  plugins = await installed();
});

test.for([
  ['ladspa-sdk', 'ladspa:filter:lpf'],
  ['swh-plugins', 'ladspa:lowpass_iir'],
  ['swh-plugins', 'ladspa:fastLookaheadLimiter'],
  ['caps', 'ladspa:Plate'],
  ['tap-plugins', 'ladspa:tap_stereo_echo'],
  ['cmt', 'ladspa:cmt:hpf'],
])("%s's %s sounds as it does in applyplugin", async ([debianPackage, name], context) => {
  needs(context, 'applyplugin', 'analyseplugin');
  const plugin = plugins.find((one) => one.name === name);
  skipUnless(context, plugin, `needs ${debianPackage}`);
  expect(await survey(plugin)).toEqual({ stereo: 'renders', sdk: 'matches' });
});
