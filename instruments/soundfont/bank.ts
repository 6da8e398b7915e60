import { constants, open } from 'node:fs/promises';
import { type BasicSoundBank, SoundBankLoader, SpessaLog } from 'spessasynth_core';

const MAX_BYTES = 2 ** 31 - 1;
const HEAD_BYTES = 12;

// The library's log would print over the terminal UI.
SpessaLog.setLogLevel(false, false, false);

/**
 * The last bank loaded, so that a new instance, as for another sample rate, need not read it again.
 */
let last: { stamp: string; bank: WeakRef<BasicSoundBank> } | undefined;

function checkHead(head: Buffer, size: number): void {
  const text = head.toString('latin1');
  if (!/^RIFF.{4}(sfbk|DLS )/s.test(text)) throw new Error('it is not an SF2, SF3 or DLS file');
  if (size > MAX_BYTES) throw new Error('it is larger than 2 GB, the limit for a SoundFont');
  if (head.readUInt32LE(4) > size) {
    throw new Error(`it is truncated: ${size} of ${head.readUInt32LE(4) + 8} bytes are there`);
  }
}

function parse(bytes: Buffer): BasicSoundBank {
  const isWhole = bytes.length === bytes.buffer.byteLength;
  try {
    return SoundBankLoader.fromArrayBuffer(
      (isWhole ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer,
    );
  } catch (error) {
    throw new Error(`it is damaged: ${(error as Error).message}`, { cause: error });
  }
}

async function read(path: string): Promise<BasicSoundBank> {
  // Without this flag, opening a FIFO would wait for a writer.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new Error('it is not a file');
    const stamp = [path, stats.size, stats.ctimeMs].join();
    const known = last?.stamp === stamp ? last.bank.deref() : undefined;
    if (known) return known;
    const { buffer: head } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    checkHead(head, stats.size);
    const bank = parse(await file.readFile());
    if (bank.presets.length === 0) throw new Error('it holds no presets');
    last = { stamp, bank: new WeakRef(bank) };
    return bank;
  } finally {
    await file.close();
  }
}

export function loadBank(path: string): Promise<BasicSoundBank> {
  return read(path).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ENOENT' ? 'there is no such file' : error.message;
    throw new Error(`${path}: ${cause}`, { cause: error });
  });
}
