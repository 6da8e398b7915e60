import { spawn } from 'node:child_process';
import type { Format } from 'chainplay/plugin';
import { failureReason, graphArguments } from './command.js';

/** What a graph does to the shape of a stream. */
export interface GraphShape {
  outputFormat: Format;
  /** Seconds of input for each second of output. */
  speed: number;
  /** Whether it may leave audio out, so that its speed does not tell where its output came from. */
  dropsAudio: boolean;
}

const SHORT_SECONDS = 0.5;
/** The speed comes from the difference between two runs, which leaves out any tail. */
const SPEED_SECONDS = [2, 22];
/** Filters such as apad never end. */
const MAX_OUTPUT_SECONDS = 240;
const TIMEOUT_MS = 20_000;
const HEADER_BYTES = 4096;
/** What these filters drop depends on the music, so a test signal does not show it. */
const DROPPING = /\b(silenceremove|aselect|atrim)\b/;

let latest: { key: string; shape: GraphShape } | undefined;

function tone({ sampleRate, channels }: Format, seconds: number): Uint8Array {
  const samples = new Float32Array(Math.round(seconds * sampleRate) * channels);
  const period = 100 * channels;
  for (let i = 0; i < period; i++) samples[i] = 0.25 * Math.sin((2 * Math.PI * i) / period);
  for (let filled = period; filled < samples.length; filled *= 2) samples.copyWithin(filled, 0);
  return new Uint8Array(samples.buffer);
}

function measure(header: Buffer, bytes: number): { format: Format; seconds: number } {
  const [fmt, data] = [header.indexOf('fmt '), header.indexOf('data')];
  if (fmt < 0 || data < 0) throw new Error('ffmpeg gave no audio');
  const channels = header.readUInt16LE(fmt + 10);
  const sampleRate = header.readUInt32LE(fmt + 12);
  const seconds = (bytes - data - 8) / (4 * channels * sampleRate);
  return { format: { sampleRate, channels }, seconds };
}

/** Runs `seconds` of a tone through the graph, and resolves to the output's format and length. */
function trial(
  program: string,
  graph: string,
  format: Format,
  seconds: number,
): Promise<ReturnType<typeof measure>> {
  const args = graphArguments(graph, format, ['-t', `${MAX_OUTPUT_SECONDS}`, '-f', 'wav']);
  const child = spawn(program, args, { timeout: TIMEOUT_MS, killSignal: 'SIGKILL' });
  let [header, bytes, printed] = [Buffer.alloc(0), 0, ''];
  child.stdout.on('data', (chunk: Buffer) => {
    if (bytes < HEADER_BYTES) header = Buffer.concat([header, chunk]);
    bytes += chunk.length;
  });
  child.stderr.on('data', (chunk) => {
    if (printed.length < HEADER_BYTES) printed += chunk;
  });
  child.stdin.on('error', () => {}).end(tone(format, seconds));
  return new Promise<void>((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => {
      if (code === 0) resolve();
      else if (child.killed) reject(new Error(`ffmpeg did not finish in ${TIMEOUT_MS / 1000} s`));
      else reject(new Error(failureReason(printed, code, signal)));
    });
  }).then(() => measure(header, bytes));
}

async function measureSpeed(run: (seconds: number) => ReturnType<typeof trial>): Promise<number> {
  const [short, long] = await Promise.all(SPEED_SECONDS.map(run));
  const gained = long.seconds - short.seconds;
  if (gained <= 0 || long.seconds >= MAX_OUTPUT_SECONDS - 1) return 1;
  const speed = (SPEED_SECONDS[1] - SPEED_SECONDS[0]) / gained;
  // A stretcher works in windows, so its lengths are slightly off the round speed that was asked.
  const round = Math.round(100 * speed) / 100;
  return Math.abs(round / speed - 1) < 0.002 ? round : speed;
}

/** Tries a graph on a test signal. Rejects with ffmpeg's reason if the graph is wrong. */
export async function probeGraph(
  program: string,
  graph: string,
  format: Format,
): Promise<GraphShape> {
  const key = JSON.stringify([program, graph, format]);
  if (latest?.key === key) return latest.shape;
  const run = (seconds: number): ReturnType<typeof trial> => trial(program, graph, format, seconds);
  const first = await run(SHORT_SECONDS);
  const keepsLength = Math.abs(first.seconds - SHORT_SECONDS) < 2 / first.format.sampleRate;
  const dropsAudio = DROPPING.test(graph);
  const speed = keepsLength ? 1 : await measureSpeed(run);
  latest = { key, shape: { outputFormat: first.format, speed, dropsAudio } };
  return latest.shape;
}
