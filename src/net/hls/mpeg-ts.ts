const PACKET_BYTES = 188;
const SYNC = 0x47;
const CLOCK_HZ = 90_000;
const CLOCK_WRAP = 2 ** 33;
const PES_HEADER_BYTES = 9;
/** MPEG-1 and MPEG-2 audio, AAC in ADTS and in LATM, AC-3 and E-AC-3. */
const AUDIO_TYPES = new Set([0x03, 0x04, 0x0f, 0x11, 0x81, 0x87]);
const PRIVATE_TYPE = 0x06;
/** The descriptors by which DVB marks a private stream as AC-3 or E-AC-3. */
const AC3_DESCRIPTORS = new Set([0x6a, 0x7a]);
const METADATA_TYPE = 0x15;

/** An ID3 tag, and its time from the start of its segment. */
export interface TimedTag {
  readonly seconds: number;
  readonly bytes: Buffer;
}

/** Returns the offset of the first packet, or undefined if `bytes` are not a transport stream. */
export function firstPacket(bytes: Buffer): number | undefined {
  for (let at = 0; at < PACKET_BYTES && at + PACKET_BYTES <= bytes.length; at++) {
    const isSynced = (count: number): boolean =>
      (bytes[at + count * PACKET_BYTES] ?? SYNC) === SYNC;
    const canConfirm = at === 0 || bytes.length > 5 * PACKET_BYTES;
    if (canConfirm && [0, 1, 2, 3, 4].every(isSynced)) return at;
  }
  return undefined;
}

/** The packets of one PID, joined from one start of a unit to the next. */
interface Unit {
  readonly pid: number;
  /** False for the rest of a unit that started in the segment before. */
  readonly hasStart: boolean;
  readonly parts: Buffer[];
}

function unitsOf(bytes: Buffer): Unit[] {
  const units: Unit[] = [];
  const open = new Map<number, Unit>();
  for (let at = firstPacket(bytes) ?? 0; at >= 0 && at + PACKET_BYTES <= bytes.length; ) {
    const pid = bytes.readUInt16BE(at + 1) & 0x1fff;
    const hasStart = (bytes[at + 1] & 0x40) !== 0;
    const payload = at + 4 + (bytes[at + 3] & 0x20 ? 1 + bytes[at + 4] : 0);
    if (bytes[at + 3] & 0x10) {
      let unit = open.get(pid);
      if (hasStart || !unit) {
        unit = { pid, hasStart, parts: [] };
        units.push(unit);
        open.set(pid, unit);
      }
      unit.parts.push(bytes.subarray(payload, at + PACKET_BYTES));
    }
    at = bytes.indexOf(SYNC, at + PACKET_BYTES);
  }
  return units;
}

/** Returns a table's entries, which lie between its 8-byte header and its checksum. */
function tableOf({ parts }: Unit): Buffer {
  const bytes = Buffer.concat(parts);
  const section = bytes.subarray(1 + bytes[0]);
  return section.subarray(8, Math.max(0, (((section[1] & 15) << 8) | section[2]) - 1));
}

function isAc3(descriptors: Buffer): boolean {
  for (let at = 0; at + 2 <= descriptors.length; at += 2 + descriptors[at + 1]) {
    if (AC3_DESCRIPTORS.has(descriptors[at])) return true;
  }
  return false;
}

function parsePes({ hasStart, parts }: Unit): { ticks?: number; payload: Buffer } {
  const bytes = Buffer.concat(parts);
  if (!hasStart || bytes.length < PES_HEADER_BYTES) return { payload: bytes };
  const length = bytes.readUInt16BE(4);
  const payload = bytes.subarray(PES_HEADER_BYTES + bytes[8], length ? 6 + length : undefined);
  if (!(bytes[7] & 0x80) || bytes.length < PES_HEADER_BYTES + 5) return { payload };
  const [high, middle, low] = [(bytes[9] >> 1) & 7, bytes.readUInt16BE(10), bytes.readUInt16BE(12)];
  return { ticks: high * 2 ** 30 + (middle >> 1) * 2 ** 15 + (low >> 1), payload };
}

/** Takes the first audio stream and the ID3 tags out of MPEG transport stream segments. */
export class TsDemuxer {
  #programPid?: number;
  #audioPid?: number;
  #metadataPid?: number;

  demux(bytes: Buffer): { audio: Buffer; tags: TimedTag[] } {
    const units = unitsOf(bytes);
    const tableAt = (pid?: number): Unit | undefined =>
      units.find((unit) => unit.pid === pid && unit.hasStart);
    const association = tableAt(0);
    if (association) this.#readAssociation(tableOf(association));
    const program = tableAt(this.#programPid);
    if (program) this.#readProgram(tableOf(program));
    const audio = units.filter(({ pid }) => pid === this.#audioPid).map(parsePes);
    const origin = audio.find(({ ticks }) => ticks !== undefined)?.ticks ?? 0;
    const tags: { seconds: number; parts: Buffer[] }[] = [];
    for (const unit of units) {
      if (unit.pid !== this.#metadataPid) continue;
      const { ticks = origin, payload } = parsePes(unit);
      const after = (ticks - origin + CLOCK_WRAP) % CLOCK_WRAP;
      const seconds = after < CLOCK_WRAP / 2 ? after / CLOCK_HZ : 0;
      // ffmpeg puts the 5-byte header of a metadata cell before the tag.
      const start = payload.subarray(0, 8).indexOf('ID3');
      if (start >= 0) tags.push({ seconds, parts: [payload.subarray(start)] });
      else tags.at(-1)?.parts.push(payload);
    }
    return {
      audio: Buffer.concat(audio.map(({ payload }) => payload)),
      tags: tags.map(({ seconds, parts }) => ({ seconds, bytes: Buffer.concat(parts) })),
    };
  }

  #readAssociation(table: Buffer): void {
    for (let at = 0; at + 4 <= table.length; at += 4) {
      if (table.readUInt16BE(at) === 0) continue;
      this.#programPid = table.readUInt16BE(at + 2) & 0x1fff;
      return;
    }
  }

  #readProgram(table: Buffer): void {
    if (table.length < 4) return;
    this.#audioPid = undefined;
    this.#metadataPid = undefined;
    for (let at = 4 + (table.readUInt16BE(2) & 0xfff); at + 5 <= table.length; ) {
      const [type, pid] = [table[at], table.readUInt16BE(at + 1) & 0x1fff];
      const end = at + 5 + (table.readUInt16BE(at + 3) & 0xfff);
      const isPrivateAudio = type === PRIVATE_TYPE && isAc3(table.subarray(at + 5, end));
      if (AUDIO_TYPES.has(type) || isPrivateAudio) this.#audioPid ??= pid;
      if (type === METADATA_TYPE) this.#metadataPid ??= pid;
      at = end;
    }
  }
}
