import { basename } from 'node:path';
import type { Status } from '../../session/status.js';
import { type Canvas, type Span, spansWidth } from '../canvas.js';
import { widthOf } from '../cells.js';

const ARROW: Span = [' → ', 'muted'];

const kilohertz = (sampleRate: number): string => `${sampleRate / 1000} kHz`;
const layout = (channels: number): string => ['mono', 'stereo'][channels - 1] ?? `${channels} ch`;

function source({ track }: Status, isShort: boolean): Span[] {
  if (!track) return [['no track', 'muted']];
  const { decoder, codec = decoder, bits, format } = track;
  const facts = isShort
    ? [`${format.sampleRate / 1000}${bits ? `/${bits}` : 'k'}`]
    : [kilohertz(format.sampleRate), bits && `${bits}-bit`, layout(format.channels)];
  const name = isShort || codec === decoder ? codec : `${decoder} ${codec}`;
  return [[name], [` ${facts.filter(Boolean).join(' ')}`, 'muted']];
}

/** A bypassed filter is shown in parentheses, and a failed one with a cross. */
function filters({ chain, chainEnabled }: Status, most: number): Span[] {
  const spans = chain.slice(0, most).map(({ id, fault, bypassed, reloadError }): Span => {
    if (fault) return [`× ${id}`, 'error'];
    if (bypassed || !chainEnabled) return [`(${id})`, 'muted'];
    return reloadError ? [`! ${id}`, 'warn'] : [id, 'accent'];
  });
  const rest = chain.slice(most);
  const hasFault = rest.some(({ fault }) => fault);
  if (rest.length > 0) spans.push([`+${rest.length}`, hasFault ? 'error' : 'muted']);
  return spans.flatMap((span) => [ARROW, span]);
}

/** The output's format is shown only where it differs from the track's. */
function sink({ output: { name, format, fault }, track, boundPreset }: Status): Span[] {
  if (fault) return [ARROW, [`× ${name}`, 'error']];
  const changes = format && track ? [format, track.format] : [];
  const [rate, oldRate] = changes.map(({ sampleRate }) => ` ${kilohertz(sampleRate)}`);
  const [channels, oldChannels] = changes.map((each) => ` ${layout(each.channels)}`);
  const facts = (rate === oldRate ? '' : rate) + (channels === oldChannels ? '' : channels);
  return [
    ARROW,
    [name],
    [facts, 'muted'],
    [boundPreset ? ` [${basename(boundPreset)}]` : '', 'accent'],
  ];
}

/** The forms of the bit-exact sign, from the longest. */
function exactnessSigns({ bitExact, alterations = [] }: Status): Span[] {
  if (bitExact) return [[' bit-exact ', 'good']];
  if (alterations.length === 0) return [];
  const more = alterations.length > 1 ? ` +${alterations.length - 1}` : '';
  const reasons = [`: ${alterations.join(', ')}`, `: ${alterations[0]}${more}`, ''];
  return reasons.map((reason) => [` not bit-exact${reason} `, 'muted']);
}

/** Says which sound of a comparison is heard, and that the chain will not be saved. */
function chainMode({ compare, chainTemporary }: Status, width: number): string {
  const modes = [
    compare && `hearing ${basename(compare.sides[Number(compare.on)])}`,
    chainTemporary && (width < 100 ? 'temporary' : 'temporary chain'),
  ].filter(Boolean);
  return modes.length > 0 ? ` ${modes.join(', ')} ` : '';
}

/**
 * Draws decoder → filters → output on a horizontal line, shortened until it fits. Returns
 * the cells that the output takes.
 */
export function drawSignalPath(row: Canvas, status: Status): [from: number, to: number] {
  const lamp = status.clipDb ? ' CLIP ' : '';
  const mode = chainMode(status, row.width);
  const edge = row.width - 1 - lamp.length - widthOf(mode);
  const room = edge - 3;
  const path = (isShort: boolean, most: number): Span[] => [
    ...source(status, isShort),
    ...filters(status, most),
    ...sink(status),
  ];
  let spans = path(false, status.chain.length);
  for (let most = status.chain.length; most >= 0 && spansWidth(spans) > room; most--)
    spans = path(true, most);
  row.fill('─', 'border');
  const end = row.spans(1, 0, [[' '], ...spans, [' ']]);
  const note = ` ${status.underruns} underrun${status.underruns === 1 ? '' : 's'} `;
  const x = edge - note.length;
  const showsNote = status.underruns > 0 && x > end;
  if (showsNote) row.text(x, 0, note, 'warn');
  const right = showsNote ? x : edge;
  const sign = exactnessSigns(status).find(([text]) => right - text.length > end);
  if (sign) row.spans(right - sign[0].length, 0, [sign]);
  const lampAt = row.text(Math.max(0, edge), 0, mode, 'warn');
  if (lamp) row.text(lampAt, 0, lamp, 'error');
  return [end - spansWidth(sink(status).slice(1)) - 1, end];
}
