import { execFileSync } from 'node:child_process';
import fs, {
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { getPriority } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { cachePath } from '../../dist/src/library/cache-path.js';
import { Library } from '../../dist/src/library/library.js';
import { matchesDigests } from '../../dist/src/library/scan/digest.js';
import { offlineChecker } from '../../dist/src/library/scan/offline.js';
import { scan } from '../../dist/src/library/scan/scan.js';
import { TagReader } from '../../dist/src/library/scan/tag-reader.js';
import { findFfmpeg } from '../../dist/src/system/ffmpeg.js';
import { scratch } from '../support/scratch.js';
import { album, SHEET, song } from './music.js';

beforeEach(() => {
  for (const name of ['XDG_CACHE_HOME', 'XDG_STATE_HOME', 'XDG_CONFIG_HOME', 'HOME'])
    process.env[name] = scratch();
});

const TWO = {
  ...album('a', { artist: 'Air', album: 'Moon' }, ['One', 'Two']),
  ...album('b', { artist: 'Björk', album: 'Post' }, ['Army']),
};
const tracksIn = ({ collection }) =>
  Array.from({ length: collection.length }, (_, index) => collection.track(index));
const titlesIn = (library) => tracksIn(library).map(({ title }) => title);
const settled = (library) => library.scanned();

function opened(...folders) {
  const warnings = [];
  const library = new Library(folders, { changed() {}, warn: (text) => warnings.push(text) });
  onTestFinished(() => library.close());
  return Object.assign(library, { warnings });
}

async function scanned(...folders) {
  const library = opened(...folders);
  await library.scan();
  await settled(library);
  return library;
}

test('a scan runs at the lowest priority, and the next start has its tracks without one', async () => {
  const root = scratch(TWO);
  const first = opened(root);
  await first.scan();
  expect(getPriority(first.scanner.pid)).toBe(19);
  await settled(first);
  const second = opened(root);
  await second.load();
  expect(titlesIn(second)).toEqual(['One', 'Two', 'Army']);
  expect(tracksIn(second)[2]).toMatchObject({ artist: 'Björk', album: 'Post', duration: 1 });
  expect([...first.warnings, ...second.warnings]).toEqual([]);
});

test('a rescan reads only new and changed files, even when size and time were kept', async () => {
  const root = scratch({ ...TWO, 'c/same.wav': song({ title: 'Same' }) });
  const changed = join(root, 'a/take 2.wav');
  fs.utimesSync(changed, 1000, 1000);
  await scanned(root);
  const read = vi.spyOn(TagReader.prototype, 'readFolders');
  const save = vi.fn(async (packed) => writeFileSync(cachePath(), packed));
  const rescan = () => scan({ folders: [root], packed: readFileSync(cachePath()) }, () => {}, save);
  await rescan();
  expect([read.mock.calls, save.mock.calls]).toEqual([[], []]);

  writeFileSync(changed, song({ artist: 'Air', album: 'Moon', title: 'Uno', track: 1 }));
  fs.utimesSync(changed, 1000, 1000);
  writeFileSync(join(root, 'c/new.wav'), song({ title: 'New' }));
  rmSync(join(root, 'b'), { recursive: true });
  await rescan();
  expect(read.mock.calls.flat(3)).toEqual([changed, join(root, 'c/new.wav')]);
  const library = opened(root);
  await library.load();
  expect(titlesIn(library)).toEqual(['Uno', 'Two', 'New', 'Same']);
});

test.for([
  ['cut short', (bytes) => bytes.subarray(0, bytes.length >> 1)],
  ['with a bit flipped', (bytes) => bytes.map((byte, i) => (i === 60 ? byte ^ 4 : byte))],
  ['of another version', () => gzipSync('{"version":99}\n')],
])('a cache %s is rebuilt, with a message', async ([, damage]) => {
  const root = scratch(TWO);
  await scanned(root);
  writeFileSync(cachePath(), damage(readFileSync(cachePath())));
  const library = await scanned(root);
  expect(library.warnings).toEqual([expect.stringContaining('being rebuilt')]);
  expect(titlesIn(library)).toEqual(['One', 'Two', 'Army']);
});

test('the library works when its cache cannot be saved', async () => {
  process.env.XDG_CACHE_HOME = join(scratch({ file: '' }), 'file');
  const library = await scanned(scratch(TWO));
  expect(library.warnings).toEqual([expect.stringContaining('cannot save')]);
  expect(titlesIn(library)).toHaveLength(3);
});

test('the tracks of a folder that is away stay until it is back, or until a full scan', async () => {
  const root = scratch(TWO);
  const awayIn = (library) => tracksIn(library).map(({ isAway }) => Boolean(isAway));
  await scanned(root);
  renameSync(root, `${root}-away`);
  expect(awayIn(await scanned(root))).toEqual([true, true, true]);
  renameSync(`${root}-away`, root);
  const library = await scanned(root);
  expect(awayIn(library)).toEqual([false, false, false]);
  rmSync(root, { recursive: true });
  await library.scan(true);
  await settled(library);
  expect(titlesIn(library)).toEqual([]);
});

test('a drive that is not mounted is told apart from files that were deleted', () => {
  const [root, bare] = [scratch({ 'kept/a.wav': '' }), scratch()];
  mkdirSync(join(root, 'empty'));
  symlinkSync(join(bare, 'drive'), join(root, 'link'));
  const { dev } = fs.statSync(root);
  const isOffline = offlineChecker([root, bare], new Set([dev]));
  const isAway = (path, device = dev) => isOffline({ path, device });
  expect(isAway(join(bare, 'album/a.wav'))).toBe(true);
  expect(isAway(join(root, 'link/album/a.wav'))).toBe(true);
  expect(isAway(join(root, 'empty/album/a.wav'), dev + 1)).toBe(true);
  expect(isAway(join(root, 'empty/a.wav'))).toBe(false);
  expect(isAway(join(root, 'gone/a.wav'))).toBe(false);
  expect(isAway(join(root, 'kept/b.wav'), dev + 1)).toBe(false);
  expect(isAway(join(dirname(root), 'no longer named/a.wav'), dev + 1)).toBe(false);
});

test('link loops and folders within folders list each track once', async () => {
  const root = scratch(TWO);
  const alias = join(scratch(), 'alias');
  symlinkSync(root, join(root, 'a/up'));
  symlinkSync(join(root, 'a'), join(root, 'b/across'));
  symlinkSync(join(root, 'self'), join(root, 'self'));
  symlinkSync(join(root, 'b'), alias);
  expect(titlesIn(await scanned(alias, root, join(root, 'a')))).toEqual(['One', 'Two', 'Army']);
});

test('a cue image appears as its tracks, and follows an edit of the sheet', async () => {
  const root = scratch({ 'image.wav': song({ seconds: 5, year: 1965 }), 'image.cue': SHEET });
  const tags = { artist: 'Nina Simone', album: 'Pastel Blues', year: 1965 };
  expect(tracksIn(await scanned(root))).toMatchObject([
    { ...tags, title: 'Be My Husband', track: 1, start: 0, end: 2, duration: 2 },
    { ...tags, title: 'Sinnerman', track: 2, start: 2, duration: 3 },
  ]);
  writeFileSync(join(root, 'image.cue'), SHEET.replace('Sinnerman', 'Trouble'));
  expect(titlesIn(await scanned(root))).toEqual(['Be My Husband', 'Trouble']);
});

test('a FLAC file with a cue sheet in its tags appears as its tracks', async () => {
  const root = scratch({ 'image.wav': song({ seconds: 5 }) });
  const args = ['-v', 'error', '-i', 'image.wav', '-metadata', `CUESHEET=${SHEET}`, 'image.flac'];
  execFileSync(findFfmpeg().path, args, { cwd: root });
  rmSync(join(root, 'image.wav'));
  expect(tracksIn(await scanned(root))).toMatchObject([
    { title: 'Be My Husband', artist: 'Nina Simone', duration: 2 },
    { title: 'Sinnerman', start: 2, duration: 3 },
  ]);
});

test('files without readable tags go by their names', async () => {
  const root = scratch({
    'Tape/CD 2/01 Late.mp3': 'not audio',
    'Tape/CD 1/7 - Early.wav': song(),
    'Tape/CD 1/99 Luftballons.flac': '',
    'Tape/cover.jpg': '',
  });
  const library = await scanned(root);
  expect(library.collection.albums).toMatchObject([{ title: 'Tape' }]);
  expect(tracksIn(library).map(({ disc, track, title }) => [disc, track, title])).toEqual([
    [1, 7, 'Early'],
    [1, undefined, '99 Luftballons'],
    [2, 1, 'Late'],
  ]);
});

test.for(['libvorbis', 'libopus'])('a long %s file has its duration', async (codec) => {
  const path = join(scratch(), 'long.ogg');
  execFileSync(findFfmpeg().path, [
    '-v',
    'error',
    '-f',
    'lavfi',
    '-i',
    'sine=d=20',
    '-c:a',
    codec,
    path,
  ]);
  expect(tracksIn(await scanned(dirname(path)))[0].duration).toBeCloseTo(20, 1);
});

test("the desktop's music folder is the default, and chosen folders are remembered", async () => {
  process.env.HOME = scratch({ 'Музыка/a.wav': song({ title: 'Home' }) });
  const dirs = '# XDG_MUSIC_DIR="/no"\r\nXDG_MUSIC_DIR="$HOME/Музыка"\r\n';
  writeFileSync(join(process.env.XDG_CONFIG_HOME, 'user-dirs.dirs'), dirs);
  const [home, other] = [join(process.env.HOME, 'Музыка'), scratch(TWO)];
  const first = await scanned();
  expect(titlesIn(first)).toEqual(['Home']);
  await first.addFolder(other);
  first.close();
  const second = opened();
  await second.load();
  expect(second.folders.all).toEqual([home, other]);
  await second.removeFolder(home);
  await settled(second);
  expect(titlesIn(second)).toEqual(['One', 'Two', 'Army']);
  await expect(second.addFolder(join(other, 'none'))).rejects.toThrow(/none: no such file/);
  await expect(opened(other).removeFolder(other)).rejects.toThrow(/config\.toml/);
});

test('digests prove that nothing changed, and miss no kind of change', async () => {
  const changes = [
    (root) => fs.utimesSync(join(root, 'a/take 1.wav'), 5, 5),
    (root) => writeFileSync(join(root, 'n/image.cue'), `${SHEET}\n`),
    (root) => renameSync(join(root, 'b/take 1.wav'), join(root, 'b/take 2.wav')),
    (root) => mkdirSync(join(root, 'b/new')),
  ];
  for (const change of changes) {
    const root = scratch({ ...TWO, 'n/image.wav': song({ seconds: 3 }), 'n/image.cue': SHEET });
    const { collection } = await scanned(root);
    expect(await matchesDigests(collection, [root], {})).toBe(true);
    expect(await matchesDigests(collection, [join(root, 'a')], {})).toBe(false);
    change(root);
    expect(await matchesDigests(collection, [root], {})).toBe(false);
  }
});
