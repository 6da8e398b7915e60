/** 16-bit stereo in which each frame spells its own number, and no frame is silent. */
export function numbered(frames, first = 0) {
  const left = Float32Array.from({ length: frames }, (_, i) => ((first + i) % 32768) / 32768);
  const right = Float32Array.from({ length: frames }, (_, i) => (1 + ((first + i) >> 15)) / 32768);
  return [left, right];
}

/** The numbers that the frames of `numbered` audio spell; silent frames are left out. */
export function frameNumbers([left, right]) {
  const numbers = [];
  for (let i = 0; i < left.length; i++) {
    if (left[i] === 0 && right[i] === 0) continue;
    numbers.push((Math.round(right[i] * 32768) - 1) * 32768 + Math.round(left[i] * 32768));
  }
  return numbers;
}

/** The `[first, last]` of each unbroken run of `numbers`. */
export function runs(numbers) {
  const found = [];
  for (const number of numbers) {
    const last = found.at(-1);
    if (last?.[1] === number - 1) last[1] = number;
    else found.push([number, number]);
  }
  return found;
}

export function sine(frames, hz, sampleRate = 44100, amplitude = 0.5) {
  const step = (2 * Math.PI * hz) / sampleRate;
  return Float32Array.from({ length: frames }, (_, i) => amplitude * Math.sin(step * i));
}

/** Seeded white noise that is exact at 16 bits. */
export function noise(frames, seed = 1, amplitude = 0.5) {
  let state = seed;
  return Float32Array.from({ length: frames }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (Math.round((state >> 16) * amplitude) | 0) / 32768;
  });
}

export function peak(samples) {
  return samples.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

export function rms(samples) {
  return Math.sqrt(samples.reduce((sum, value) => sum + value * value, 0) / samples.length);
}

/** The largest difference between two channels; infinite when their lengths differ. */
export function maxDifference(a, b) {
  if (a.length !== b.length) return Number.POSITIVE_INFINITY;
  return a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
}

/** Splits raw little-endian audio, float32 or 16-bit, into channels. */
export function deinterleave(bytes, channels = 2, bits = 32) {
  const size = bits / 8;
  const read = (at) => (bits === 32 ? bytes.readFloatLE(at) : bytes.readInt16LE(at) / 32768);
  const length = Math.floor(bytes.length / size / channels);
  return Array.from({ length: channels }, (_, c) =>
    Float32Array.from({ length }, (_, i) => read((i * channels + c) * size)),
  );
}

/** The bytes of a WAV file: 16-bit, or float with `bits` 32. */
export function wav(samples, sampleRate = 44100, bits = 16) {
  const frameBytes = (samples.length * bits) / 8;
  const bytes = Buffer.alloc(44 + samples[0].length * frameBytes);
  bytes.write('RIFF....WAVEfmt ');
  bytes.writeUInt32LE(bytes.length - 8, 4);
  bytes.writeUInt32LE(16, 16);
  bytes.writeUInt16LE(bits === 32 ? 3 : 1, 20);
  bytes.writeUInt16LE(samples.length, 22);
  bytes.writeUInt32LE(sampleRate, 24);
  bytes.writeUInt32LE(sampleRate * frameBytes, 28);
  bytes.writeUInt16LE(frameBytes, 32);
  bytes.writeUInt16LE(bits, 34);
  bytes.write('data', 36);
  let at = bytes.writeUInt32LE(bytes.length - 44, 40);
  for (let i = 0; i < samples[0].length; i++) {
    for (const channel of samples) {
      if (bits === 32) at = bytes.writeFloatLE(channel[i], at);
      else at = bytes.writeInt16LE(Math.min(32767, Math.round(channel[i] * 32768)), at);
    }
  }
  return bytes;
}
