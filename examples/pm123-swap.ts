// A PM123 filter: it swaps the left and right channels. See docs/plugins/pm123.md.
export const description = 'Swaps left and right, as a PM123 filter';

interface FormatInfo {
  samplerate: number;
  channels: number;
  bits: number;
}

interface FilterParams {
  output_play_samples(
    a: unknown,
    format: FormatInfo,
    buf: Buffer,
    len: number,
    posmarker: number,
  ): number;
  a: unknown;
}

interface State {
  params: FilterParams;
}

export function filter_init(f: State, params: FilterParams): number {
  f.params = params;
  return 0;
}

export function filter_play_samples(
  f: State,
  format: FormatInfo,
  buf: Buffer,
  len: number,
  posmarker: number,
): number {
  const samples = new Int16Array(buf.buffer, buf.byteOffset, len / 2);
  for (let i = 0; format.channels >= 2 && i < samples.length; i += format.channels) {
    const left = samples[i];
    samples[i] = samples[i + 1];
    samples[i + 1] = left;
  }
  return f.params.output_play_samples(f.params.a, format, buf, len, posmarker);
}

export function filter_uninit(): boolean {
  return true;
}
