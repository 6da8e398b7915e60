import type { Format } from 'chainplay/plugin';

const MAX_REASON_LINES = 3;
/** Lines that follow any failure, and say nothing of its cause. */
const GENERIC =
  /^(Error (reinitializing|while|opening output|initializing a simple)|Failed to inject|Conversion failed|Task finished|Terminating thread|Nothing was written|Could not open encoder|Last message repeated)/;

/** The arguments that run `graph` from standard input to standard output, in 32-bit floats. */
export function graphArguments(graph: string, format: Format, output: string[]): string[] {
  return [
    ...['-nostdin', '-hide_banner', '-loglevel', 'error', '-probesize', '32'],
    ...['-f', 'f32le', '-ar', `${format.sampleRate}`, '-ac', `${format.channels}`, '-i', 'pipe:0'],
    ...['-af', graph, '-c:a', 'pcm_f32le', ...output, 'pipe:1'],
  ];
}

/** Says why ffmpeg ended, from what it printed or else from how it exited. */
export function failureReason(printed: string, code: number | null, signal: string | null): string {
  if (signal) return `ffmpeg was ended by ${signal}`;
  const lines = printed
    .split(/[\r\n]+/)
    .map((line) => line.replace(/\[[^\]]* @ (0x)?[\da-f]+\]/gi, '').trim())
    .filter(Boolean);
  const specific = lines.filter((line) => !GENERIC.test(line));
  const shown = [...new Set(specific.length > 0 ? specific : lines)].slice(0, MAX_REASON_LINES);
  return shown.join('; ') || `ffmpeg exited with status ${code}`;
}
