import { join } from 'node:path';
import { household } from '../../support/daemon.js';
import { scratch } from '../../support/scratch.js';
import { song } from '../music.js';

/** A household whose library has the one-second tracks a, b and c. `config` is added to its own. */
export function listener(config = '', files = {}) {
  const songs = ['a', 'b', 'c'].map((name) => [
    `music/${name}.wav`,
    song({ title: `Song ${name}`, artist: 'Ada', album: 'Firsts' }),
  ]);
  const root = scratch({
    ...Object.fromEntries(songs),
    ...files,
    'config/chainplay/config.toml': `[library]\nfolders = ["../../music"]\n${config}`,
  });
  const folders = ['CONFIG', 'DATA', 'CACHE'].map((kind) => [
    `XDG_${kind}_HOME`,
    join(root, kind.toLowerCase()),
  ]);
  const home = household({}, Object.fromEntries(folders));
  return {
    ...home,
    root,
    music: join(root, 'music'),
    track: (name) => join(root, 'music', `${name}.wav`),
    data: (name) => join(root, 'data/chainplay', name),
    daemon: () => home.start('daemon', '--output', 'null'),
  };
}
