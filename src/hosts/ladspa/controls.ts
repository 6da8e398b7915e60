import type { NumberParam, Param, ParamValue } from '../../plugin/index.js';
import { fold } from '../../system/fold.js';
import { type Descriptor, type Port, portsOf } from './descriptor.js';
import { defaultAt, HINT, has, type Range, rangeAt, shortestFloat32 } from './ranges.js';

/** A range that depends on the sample rate is declared wide enough for both of these rates. */
const RATES = [8000, 192_000];
/** A default that depends on the sample rate is declared for this rate. */
const REFERENCE_RATE = 44_100;
const UNIT = /\s*[([]\s*(dB|[kM]?Hz|ms|s|secs?|seconds|%|cents?|semitones|deg\w*|bpm|m)\s*[)\]]/i;

/** An input control port, as a parameter. */
export interface Control {
  id: string;
  port: number;
  param: Param;
  /** A sentinel value that means "not set". The instance replaces it with the real default. */
  unset?: ParamValue;
}

const words = (text: string): string =>
  fold(text)
    .replace(/[^\p{L}\p{N}]+/gu, '_')
    .replace(/^_|_$/g, '');

/**
 * Derives a unique id from the name of each port in `numbers`, in lower case with underscores. Text
 * in brackets is dropped unless it is needed to tell two ports apart.
 */
export function idsOf(
  ports: Port[],
  numbers: number[],
  reserved: readonly string[] = [],
): string[] {
  const names = numbers.map((port) => ports[port].name);
  const short = names.map((name) => words(name.replace(/\(.*?(\)|$)|\[.*?(\]|$)/g, ' ')));
  const taken = new Set(['id', ...reserved]);
  return names.map((name, i) => {
    const isClear = short[i] && short.indexOf(short[i]) === short.lastIndexOf(short[i]);
    const plain = isClear ? short[i] : words(name);
    // An id must not be a whole number, because objects list such keys before all others.
    const base = /^\d*$/.test(plain) ? `port_${plain || numbers[i]}` : plain;
    let id = base;
    for (let count = 2; taken.has(id); count++) id = `${base}_${count}`;
    taken.add(id);
    return id;
  });
}

/** Returns a sentinel that no user would type, but that displays the same as `value`. */
function sentinelNear(value: number, { min, max }: Range): number {
  const nudge = Math.abs(value) * 2 ** -48 || 2 ** -200;
  return [value + nudge, value - nudge].find((near) => near >= min && near <= max) ?? value;
}

function rateNote(port: Port, followsRate: boolean): string {
  const [lower, upper] = [port.lower, port.upper].map((bound) => bound && shortestFloat32(bound));
  const limits = `${port.name}; held to ${lower ?? '…'} to ${upper ?? '…'} times the sample rate`;
  return followsRate ? `${limits}, which the default follows too` : limits;
}

function controlOf(port: Port, hasPrograms: boolean): Pick<Control, 'param' | 'unset'> {
  const usual = defaultAt(port, REFERENCE_RATE);
  const unit = UNIT.exec(port.name)?.[1];
  const label = port.name.replace(UNIT, '').trim() || undefined;
  if (has(port, HINT.toggled)) {
    return { param: { label, default: usual > 0 }, unset: hasPrograms ? usual > 0 : undefined };
  }
  const ranges = RATES.map((rate) => rangeAt(port, rate));
  const min = Math.min(...ranges.map((range) => range.min));
  const max = Math.max(...ranges.map((range) => range.max));
  const followsRate = RATES.some((rate) => defaultAt(port, rate) !== usual);
  const unset = followsRate || hasPrograms ? sentinelNear(usual, { min, max }) : undefined;
  const param: NumberParam = {
    ...{ label, min, max, default: unset ?? usual, unit },
    ...(has(port, HINT.integer) && { step: 1 }),
    ...(has(port, HINT.logarithmic) && min > 0 && { scale: 'log' }),
    ...(has(port, HINT.sampleRate) && {
      unit: unit ?? 'Hz',
      description: rateNote(port, followsRate),
    }),
  };
  return { param, unset };
}

/** Maps input control ports to parameters. With `hasPrograms`, programs set the untouched ones. */
export function controlsOf(
  descriptor: Descriptor,
  { reserved = [] as readonly string[], hasPrograms = false } = {},
): Control[] {
  const numbers = portsOf(descriptor, 'control in');
  return idsOf(descriptor.ports, numbers, reserved).map((id, i) => ({
    id,
    port: numbers[i],
    ...controlOf(descriptor.ports[numbers[i]], hasPrograms),
  }));
}
