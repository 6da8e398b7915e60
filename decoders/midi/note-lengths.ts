type Strike = { data: number[]; seconds: number; endSeconds?: number };

interface Key {
  strikes: Strike[];
  /** The index of the oldest note-on that has no note-off yet. */
  next: number;
  /** The track that last played this key. */
  track: number;
}

/** Pairs each note-off with the oldest sounding note of its key. */
export class NoteLengths {
  private readonly keys = new Map<number, Key>();

  hear(data: number[], seconds: number, track: number): void {
    const type = data[0] & 0xf0;
    if (type !== 0x80 && type !== 0x90) return;
    const id = 128 * (data[0] & 15) + data[1];
    const key = this.keys.get(id) ?? { strikes: [], next: 0, track };
    this.keys.set(id, key);
    if (type === 0x90) {
      key.strikes.push({ data, seconds });
      key.track = track;
    } else if (key.next < key.strikes.length) {
      key.strikes[key.next++].endSeconds = seconds;
    }
  }

  /** Returns the note-offs needed to end the notes that `track` left sounding. */
  owedBy(track: number): number[][] {
    return [...this.keys].flatMap(([id, key]) =>
      key.track === track
        ? key.strikes.slice(key.next).map(() => [0x80 + (id >> 7), id & 127, 64])
        : [],
    );
  }

  /**
   * Sets each note-on's length, except on a key that lacks a note-off, whose pairs are unreliable.
   */
  finish(): void {
    for (const { strikes, next } of this.keys.values()) {
      if (next < strikes.length) continue;
      for (const { data, seconds, endSeconds = seconds } of strikes) {
        Object.defineProperty(data, 'lengthSeconds', { value: endSeconds - seconds });
      }
    }
  }
}
