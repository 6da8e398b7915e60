import { command } from './command.js';

/** The commands that save and load chains by name. */
export const PRESET_COMMANDS = {
  'preset.list': command({
    summary: 'list the saved presets',
    run: async () => (await import('../../chain-editor/preset.js')).presetNames(),
  }),
  'preset.load': command({
    summary: 'replace the chain with a preset',
    args: { name: 'text' },
    run: ({ engine }, { name, cwd }) => engine.chain.loadPreset(name, cwd),
  }),
  'preset.compare': command({
    summary: 'switch between the chain and a preset, or two presets, matched in loudness',
    args: { name: 'text', other: 'text?' },
    run: ({ engine }, { name, other, cwd }) =>
      engine.chain.compare({ presets: other === undefined ? [name] : [name, other], folder: cwd }),
  }),
  'preset.bind': command({
    summary: 'load a preset whenever this device is in use; off ends that',
    args: { name: 'text' },
    async run({ devicePresets }, { name, cwd }): Promise<void> {
      const { portableName } = await import('../../chain-editor/preset.js');
      await devicePresets.bind(name.toLowerCase() === 'off' ? undefined : portableName(name, cwd));
    },
  }),
  'preset.save': command({
    summary: 'save the chain as a preset',
    args: { name: 'text' },
    run: ({ engine }, { name, cwd }) => engine.chain.savePreset(name, cwd),
  }),
};
