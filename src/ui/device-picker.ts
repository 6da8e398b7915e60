import type { Context } from './view.js';

/** Lets the user choose a sound device, and moves the sound there. */
export async function pickDevice({ call, pick, say }: Context): Promise<void> {
  const options = await call('output.list');
  const chosen = await pick({
    title: 'Play on',
    items: options.map((option) => ({
      label: `${option.isCurrent ? '●' : ' '} ${option.description}`,
      detail: option.spec,
      value: option,
    })),
    selected: Math.max(
      0,
      options.findIndex(({ isCurrent }) => isCurrent),
    ),
  });
  if (!chosen) return;
  await call('output.set', { spec: chosen.spec });
  say(`output: ${chosen.spec}`);
}

/** Lets the user choose the preset of the device in use. */
export async function pickBoundPreset({ call, pick, say, status }: Context): Promise<void> {
  const names = await call('preset.list');
  const name = await pick({
    title: `Preset for ${status.device ?? 'this device'}`,
    items: [
      { label: 'no preset', value: 'off' },
      ...names.map((each) => ({ label: each, value: each })),
    ],
    selected: names.indexOf(status.boundPreset ?? '') + 1,
  });
  if (name === undefined) return;
  await call('preset.bind', { name });
  say(name === 'off' ? 'this device has no preset' : `this device now gets the preset ${name}`);
}
