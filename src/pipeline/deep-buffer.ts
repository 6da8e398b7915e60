import type { Chain } from '../chain/chain.js';
import type { TrackMixer } from '../input/track-mixer.js';
import type { OutputBuffer } from '../output/output-buffer.js';
import type { Block, Format } from '../plugin/index.js';
import { InputHistory } from './input-history.js';

const DEPTH_SECONDS = 1.5;
/**
 * The depth where the audio cannot be taken back, so that an edit may come this late: around a
 * track change, and through filters that cannot be rewound. It still outlasts a stall of 0.3 s.
 */
const COMMITTED_DEPTH_SECONDS = 0.6;
/** Many channels at a high rate get less depth, so that it stays within 4 MB. */
const MAX_DEPTH_SAMPLES = 900_000;
/** This much must be heard after a start or a change before the buffer deepens. */
const QUIET_SECONDS = 1;
/** A chain that cannot be rewound waits this long after an edit, since more edits tend to follow. */
const EDITING_SECONDS = 5;
/** Filters with a longer `memory` are not rewound, since that would take too long. */
const MAX_MEMORY_SECONDS = 1;
/** The decoded audio that deepening must leave, so that a slow source is not run dry. */
const RESERVE_SECONDS = 0.5;
/** A change of gain needs this much audio to glide in. */
const MIN_GLIDE_SECONDS = 0.02;

interface Stream {
  chain: Chain;
  mixer: TrackMixer;
  format: Format;
  history: InputHistory;
  depthSeconds: number;
  /** The output's `heardTotal` at the last edit in this stream. */
  editedAtFrame: number;
}

/**
 * Keeps much audio at the device while nothing is being changed, which saves wake-ups and rides out
 * stalls. Before a change it takes that audio back, and returns the chain to where it would be had
 * the buffer been short: it resets the filters and feeds them as much earlier input as they
 * remember. A chain that cannot be returned in that way runs less far ahead, and what it has made
 * plays out before an edit, unless the edit takes the filters in question out of the sound.
 */
export class DeepBuffer {
  private readonly outputBuffer: OutputBuffer;
  private stream: Stream | undefined;
  private holds = 0;
  /** The output's `heardTotal` at the last start or change. */
  private changedAtFrame = 0;
  /** Whether the chain may have run further ahead than a short buffer. */
  private isAhead = false;

  constructor(outputBuffer: OutputBuffer) {
    this.outputBuffer = outputBuffer;
  }

  /** Starts to follow a stream whose output is open. Returns the function that supplies its blocks. */
  begin(chain: Chain, mixer: TrackMixer, format: Format): TrackMixer['pull'] {
    const fitSeconds = MAX_DEPTH_SAMPLES / format.sampleRate / format.channels;
    if (!this.outputBuffer.canRewind || fitSeconds < COMMITTED_DEPTH_SECONDS) {
      return (frames) => mixer.pull(frames);
    }
    const history = new InputHistory(mixer, format, chain.maxFrames);
    const depthSeconds = Math.min(DEPTH_SECONDS, fitSeconds);
    this.stream = { chain, mixer, format, history, depthSeconds, editedAtFrame: -Infinity };
    this.changedAtFrame = this.outputBuffer.heardTotal;
    return (frames) => history.pull(frames);
  }

  /** The stream's input has ended or was interrupted. What is queued plays out. */
  end(): void {
    this.stream = undefined;
    this.isAhead = false;
    this.outputBuffer.sizing.setIdleDepth(0);
  }

  /** Chooses the depth. Call it before each refill. */
  update(): void {
    const { stream, outputBuffer } = this;
    if (!stream) return;
    const { heardMarker } = outputBuffer;
    stream.history.forgetBefore(heardMarker - MAX_MEMORY_SECONDS);
    const seconds = this.depthFor(stream, heardMarker);
    this.isAhead = seconds > 0 || (this.isAhead && outputBuffer.rewindPoint() !== undefined);
    outputBuffer.sizing.setIdleDepth(seconds);
  }

  /** Rewinds the chain, and keeps the buffer short until the returned function is called. */
  holdShort(): () => void {
    this.holds++;
    this.rewindChain();
    return () => {
      this.holds--;
      this.changedAtFrame = this.outputBuffer.heardTotal;
      if (this.stream) this.stream.editedAtFrame = this.changedAtFrame;
      // The edit may have removed or bypassed what kept the chain from being rewound.
      if (this.isAhead) this.rewindChain();
    };
  }

  /** The volume is applied on the way to the device, so the chain need not be rewound for it. */
  setVolume(gain: number): void {
    this.changedAtFrame = this.outputBuffer.heardTotal;
    this.outputBuffer.setVolume(gain);
  }

  /** Applies a change of ReplayGain or preamp to the audio that has already left the mixer. */
  followTrackGain(): void {
    this.holdShort()();
    if (!this.stream) return;
    const { mixer, history } = this.stream;
    const { marker } = history;
    if (marker < mixer.soloMarker || mixer.marker - marker < MIN_GLIDE_SECONDS) return;
    history.amplifyReplay(mixer.jumpToGain());
  }

  private depthFor(stream: Stream, heardMarker: number): number {
    const { mixer, format, depthSeconds } = stream;
    const { heardTotal, canRewind } = this.outputBuffer;
    const isQuiet = heardTotal - this.changedAtFrame >= QUIET_SECONDS * format.sampleRate;
    if (this.holds > 0 || !isQuiet || !canRewind) return 0;
    if (mixer.readySeconds < depthSeconds + RESERVE_SECONDS) return 0;
    if (memoryFrames(stream) === undefined) {
      const isEditing = heardTotal - stream.editedAtFrame < EDITING_SECONDS * format.sampleRate;
      return !isEditing && stream.chain.ignoresClock ? COMMITTED_DEPTH_SECONDS : 0;
    }
    const isNearJoin = heardMarker < mixer.soloMarker || mixer.secondsToJoin <= depthSeconds;
    return isNearJoin ? COMMITTED_DEPTH_SECONDS : depthSeconds;
  }

  private rewindChain(): void {
    const { stream, outputBuffer, isAhead } = this;
    outputBuffer.sizing.setIdleDepth(0);
    const memory = stream && isAhead ? memoryFrames(stream) : undefined;
    if (!stream || memory === undefined) return;
    this.isAhead = false;
    const { chain, format, history } = stream;
    const point = outputBuffer.rewindPoint();
    const keptFrames = point ? history.framesBefore(point.marker) : -1;
    if (!point || keptFrames < 0) return;
    const leadFrames = Math.min(memory, keptFrames);
    history.rewind(point.marker, leadFrames);
    chain.rewind(format);
    outputBuffer.replaceFrom(point.frame, leadFrames, () => {
      for (let left = leadFrames; left > 0; )
        left -= chain.playSamples(history.pull(left) as Block);
    });
  }
}

/** The input frames that restore the chain's state, or undefined if it cannot be restored. */
function memoryFrames({ chain, format }: Stream): number | undefined {
  const frames = chain.memory;
  return frames <= MAX_MEMORY_SECONDS * format.sampleRate ? Math.ceil(frames) : undefined;
}
