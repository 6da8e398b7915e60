import { BAND_TYPES, type Band, hasGain, hasQ, isSameBand, MAX_BANDS } from './band.js';
import type { Outline } from './outline.js';
import { bandIn, type Values } from './params.js';

const decimal = (value: number): number => Number(value.toFixed(6));

function bandText({ type, hz, gain, q }: Band): string {
  const shown = type === 'off' ? 'peak' : type;
  // A reader takes the point in "12.345 Hz" for a thousands separator.
  const fc = String(decimal(hz)).replace(/\.\d{3}$/, '$&0');
  return [
    `${type === 'off' ? 'OFF' : 'ON'} ${BAND_TYPES[shown].code} Fc ${fc} Hz`,
    ...(hasGain(shown) ? [`Gain ${decimal(gain)} dB`] : []),
    ...(hasQ(shown) ? [`Q ${decimal(q)}`] : []),
  ].join(' ');
}

/**
 * Writes an EQ as Equalizer APO text. A removed band is written as OFF, so that every band has the
 * same number when the text is read again.
 */
export function apoText(outline: Outline, values: Values): string {
  if (outline.obstacle) throw new Error(`Equalizer APO text cannot hold ${outline.obstacle}`);
  const bands = Array.from({ length: MAX_BANDS }, (_, index) => bandIn(values, index));
  const filterLine = (index: number): string => {
    const original = outline.bands.at(index);
    const isUnedited = original && isSameBand(original.band, bands[index]);
    return `Filter ${index + 1}: ${isUnedited ? original.text : bandText(bands[index])}`;
  };
  const count = bands.findLastIndex(({ type }) => type !== 'off') + 1;
  const added = [...bands.keys()].slice(outline.bands.length, count);
  const lines = [...outline.lines, ...added].map((line) =>
    typeof line === 'number' ? filterLine(line) : line,
  );
  return `${[`Preamp: ${decimal(Number(values.preamp))} dB`, ...lines].join('\n')}\n`;
}
