import { presetNames } from '../../../chain-editor/preset.js';
import type { Engine } from '../../../player/engine.js';

export interface Output {
  name: string;
  plugin: string;
  isEnabled: boolean;
}

const [DEVICE, FILTERS, FIRST_PRESET] = [0, 1, 2];

/** The switches that clients see as outputs: the sound, the filters, and then each preset. */
export class Outputs {
  private readonly engine: Engine;
  /** The preset that a client last loaded, and the filters that it gave. */
  private loaded?: { name: string; filters: string };

  constructor(engine: Engine) {
    this.engine = engine;
  }

  async list(): Promise<Output[]> {
    const { settings, chain, output } = this.engine;
    // A name that ends like a file's would be taken for a path.
    const presets = (await presetNames()).filter((name) => !/\\|\.json$/i.test(name));
    const active = chain.isEnabled && this.loaded?.filters === this.filters && this.loaded.name;
    return [
      { name: 'Sound', plugin: output.name, isEnabled: !settings.value.muted },
      { name: 'Filters', plugin: 'chain', isEnabled: chain.isEnabled },
      ...presets.map((name) => ({ name, plugin: 'preset', isEnabled: name === active })),
    ];
  }

  /** Switches an output, or toggles it. Resolves to false if there is none with this id. */
  async set(id: number, wanted: boolean | undefined): Promise<boolean> {
    const { settings, chain } = this.engine;
    const output = (await this.list())[id];
    if (!output) return false;
    const isOn = wanted ?? !output.isEnabled;
    const loads = id >= FIRST_PRESET && isOn;
    if (loads && !output.isEnabled) {
      await chain.loadPreset(output.name);
      this.loaded = { name: output.name, filters: this.filters };
    }
    const switchesChain = id === FILTERS || (id >= FIRST_PRESET && (isOn || output.isEnabled));
    if (switchesChain && chain.isEnabled !== isOn) await chain.setEnabled(isOn);
    // `mpc enable only PRESET` has just turned the sound off.
    if (id === DEVICE || loads) settings.set({ muted: !isOn });
    return true;
  }

  private get filters(): string {
    return JSON.stringify(this.engine.chain.list().map(({ id, name }) => [id, name]));
  }
}
