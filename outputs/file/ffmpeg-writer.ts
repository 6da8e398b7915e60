import { spawn } from 'node:child_process';
import type { Format, Host } from 'chainplay/plugin';
import type { Encoder, FileFormat } from './formats.js';
import type { Target } from './target.js';
import { speakerMask } from './wav-header.js';
import { PIPE_BYTES, type Writer, writeTo } from './writer.js';

const INPUT_FORMATS = { '16': 's16le', '24': 's24le', '32f': 'f32le' } as const;
const MAX_ERROR_LENGTH = 2000;

function commandLine(
  target: Target,
  format: Format,
  { type, depth }: FileFormat,
  encoder: Encoder,
): string[] {
  const { sampleRate, channels } = format;
  const options = [
    '-nostdin -v error -xerror -y',
    `-f ${INPUT_FORMATS[depth]} -ar ${sampleRate} -ac ${channels}`,
    channels <= 8 && `-channel_layout 0x${speakerMask(channels).toString(16)}`,
    `-i pipe:0 -c:a ${encoder.name}`,
    encoder.options?.trim(),
    // A normal MP4 needs a seek to write its index, so a stream gets a fragmented MP4.
    type.container === 'ipod' &&
      (target.isStream ? '-movflags empty_moov -frag_duration 1000000' : '-movflags faststart'),
    `-f ${type.container}`,
  ];
  return [...options.flatMap((words) => (words ? words.split(' ') : [])), `file:${target.path}`];
}

/** Finds the best of `encoders` that any installed ffmpeg has, and the path of that ffmpeg. */
export async function chooseEncoder(
  encoders: readonly Encoder[],
  host: Pick<Host, 'ffmpeg'>,
): Promise<{ program: string; encoder: Encoder }> {
  const preferred = await host.ffmpeg();
  for (const encoder of encoders) {
    const program = await host.ffmpeg({ encoder: encoder.name }).catch(() => undefined);
    if (program) return { program, encoder };
  }
  const names = encoders.map(({ name }) => name).join(' or ');
  throw new Error(
    `it needs the encoder ${names}, which ${preferred} lacks; install an ffmpeg that has it`,
  );
}

/** Encodes through an ffmpeg process, which writes the target itself. */
export async function ffmpegWriter(
  host: Host,
  target: Target,
  format: Format,
  fileFormat: FileFormat,
): Promise<Writer> {
  const encoders = fileFormat.type.encoders?.(fileFormat.depth, format) ?? [];
  const { program, encoder } = await chooseEncoder(encoders, host);
  if (encoder !== encoders[0]) {
    host.log.warn(
      `ffmpeg lacks ${encoders[0].name}, so the encoder ${encoder.name} is used, which may sound worse`,
    );
  }
  const child = spawn(program, commandLine(target, format, fileFormat, encoder), {
    stdio: ['pipe', 'ignore', 'pipe'],
    // Ctrl-C must not reach ffmpeg: the caller decides what it means.
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  let errorText = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    if (errorText.length < MAX_ERROR_LENGTH) errorText += text;
  });
  // A broken pipe is ignored, since ffmpeg's exit gives a better error.
  child.stdin.on('error', () => {});
  const outcome = new Promise<Error | undefined>((resolve) => {
    child.on('error', (error) => resolve(new Error(`cannot run ffmpeg: ${error.message}`)));
    child.on('close', (status, signal) => {
      const [line] = errorText.replaceAll(`file:${target.path}`, 'the file').trim().split('\n');
      // If it fails to write the end of a file, ffmpeg may print an error and still exit with 0.
      if (line) resolve(new Error(`ffmpeg: ${line.replace(/^\[.*? @ \w+\] /, '').trim()}`));
      else if (status !== 0)
        resolve(new Error(`ffmpeg ended with ${signal ?? `status ${status}`}`));
      else resolve(undefined);
    });
  });
  let isEmpty = true;
  return {
    preferredBytes: PIPE_BYTES,
    async write(bytes) {
      isEmpty = false;
      try {
        await writeTo(child.stdin, bytes);
      } catch {
        throw (await outcome) ?? new Error('ffmpeg stopped before the end');
      }
    },
    async finish() {
      // In most of these formats, ffmpeg would write a file that nothing can open.
      if (isEmpty) throw new Error('there is no audio to encode');
      const hasStopped = child.exitCode !== null;
      child.stdin.end();
      const error = await outcome;
      if (error || hasStopped) throw error ?? new Error('ffmpeg stopped before the end');
    },
    async close() {
      child.kill('SIGKILL');
      child.stdin.destroy();
      child.stderr.destroy();
      await outcome;
    },
  };
}
