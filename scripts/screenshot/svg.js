// Turns what `tmux capture-pane -e` prints into a picture. Lines, blocks and braille become shapes,
// so that they join up in any font.
import stringWidth from 'string-width';

const [W, H, MARGIN] = [9, 18, 14];
const [INK, PAPER] = ['#d8dee9', '#14161b'];
const BASIC = `1b1d23 e06c75 98c379 e5c07b 61afef c678dd 56b6c2 d8dee9
  5c6370 ff7b86 b1e18b efcb86 74bfff de8bf7 63d4e0 ffffff`.split(/\s+/);
const FONTS = "'DejaVu Sans Mono',Menlo,Consolas,monospace";
const SEQUENCE = new RegExp(`${'\x1b'}\\[([\\d;]*)m`);
/** Rectangles as [x, y, width, height] in a cell. */
const SHAPES = {
  '─': [[0, 8, W, 1]],
  '━': [[0, 7, W, 3]],
  '│': [[4, 0, 1, H]],
  '╭': [
    [4, 8, 5, 1],
    [4, 8, 1, 10],
  ],
  '╮': [
    [0, 8, 5, 1],
    [4, 8, 1, 10],
  ],
  '╰': [
    [4, 8, 5, 1],
    [4, 0, 1, 9],
  ],
  '╯': [
    [0, 8, 5, 1],
    [4, 0, 1, 9],
  ],
  '▀': [[0, 0, W, H / 2]],
  '▐': [[W / 2, 0, W / 2, H]],
};

const hex = (levels) => `#${levels.map((level) => level.toString(16).padStart(2, '0')).join('')}`;
const escaped = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function paletteColor(index) {
  if (index < 16) return `#${BASIC[index]}`;
  if (index >= 232) return hex(Array(3).fill(8 + 10 * (index - 232)));
  const steps = [36, 6, 1].map((weight) => Math.floor((index - 16) / weight) % 6);
  return hex(steps.map((step) => step && 55 + 40 * step));
}

function restyled(old, codes) {
  let look = { ...old };
  while (codes.length > 0) {
    const code = codes.shift();
    const side = [3, 9].includes(Math.floor(code / 10)) ? 'fg' : 'bg';
    if (code === 0) look = {};
    else if (code < 30) look[code % 20] = code < 20;
    else if (code % 10 === 9) look[side] = undefined;
    else if (code % 10 < 8) look[side] = paletteColor((code % 10) + (code >= 90 ? 8 : 0));
    else look[side] = codes.shift() === 5 ? paletteColor(codes.shift()) : hex(codes.splice(0, 3));
  }
  return look;
}

function* cellsOf(capture) {
  let look = {};
  for (const [y, line] of capture.split('\n').entries()) {
    let x = 0;
    for (const [index, part] of line.split(SEQUENCE).entries()) {
      if (index % 2) look = restyled(look, part.split(';').map(Number));
      for (const { segment } of new Intl.Segmenter().segment(index % 2 ? '' : part)) {
        const { 1: isBold, 2: isDim, 7: isInverse, fg = INK, bg = PAPER } = look;
        const [ink, paper] = isInverse ? [bg, fg] : [isDim ? '#8a909c' : fg, bg];
        const width = stringWidth(segment);
        yield { x: x * W, y: y * H, width: width * W, text: segment, ink, paper, isBold };
        x += width;
      }
    }
  }
}

function shapesOf(text) {
  const code = text.codePointAt(0);
  const [up, left] = [((code - 0x2580) * H) / 8, ((0x2590 - code) * W) / 8];
  if (code > 0x2580 && code <= 0x2588) return [[0, H - up, W, up]];
  if (code > 0x2588 && code < 0x2590) return [[0, 0, left, H]];
  if (code >> 8 !== 0x28) return SHAPES[text];
  // The bits of braille, row by row.
  return [0, 3, 1, 4, 2, 5, 6, 7].flatMap((bit, dot) =>
    (code >> bit) & 1 ? [[1 + 4.5 * (dot % 2), 1 + 4.5 * (dot >> 1), 2.5, 2.5]] : [],
  );
}

/** Adds a rectangle to those of its colour, as a part of the last one where they touch. */
function addBox(layer, color, [x, y, width, height]) {
  const boxes = layer.get(color) ?? [];
  const last = boxes.at(-1);
  if (last?.[0] + last?.[2] === x && last[1] === y && last[3] === height) last[2] += width;
  else boxes.push([x, y, width, height]);
  layer.set(color, boxes);
}

function elementsOf(capture) {
  const [papers, shapes, words] = [new Map(), new Map(), []];
  for (const { x, y, width, text, ink, paper, isBold } of cellsOf(capture)) {
    if (paper !== PAPER) addBox(papers, paper, [x, y, width, H]);
    const boxes = shapesOf(text);
    for (const [left, top, ...size] of boxes ?? [])
      addBox(shapes, ink, [x + left, y + top, ...size]);
    if (boxes || text === ' ') continue;
    const style = `y="${y + 14}" fill="${ink}"${isBold ? ' font-weight="bold"' : ''}`;
    const last = words.at(-1);
    const isSimple = text.length === 1;
    if (isSimple && last?.isSimple && last.style === style) {
      last.xs.push(x);
      last.text += text;
    } else words.push({ style, isSimple, xs: [x], text });
  }
  const paths = [...papers, ...shapes].map(([color, boxes]) => {
    const outline = boxes.map(([x, y, w, h]) => `M${x} ${y}h${w}v${h}h-${w}z`).join('');
    return `<path fill="${color}" d="${outline}"/>`;
  });
  const texts = words.map(
    ({ style, xs, text }) => `<text x="${xs.join(' ')}" ${style}>${escaped(text)}</text>`,
  );
  return ['<g shape-rendering="crispEdges">', ...paths, '</g>', ...texts];
}

/** Returns an SVG that shows each capture in a window, one under the other. */
export function svgOf(captures, columns, rows) {
  const [width, height] = [columns * W + 2 * MARGIN, rows * H + 2 * MARGIN];
  const size = [width, captures.length * (height + MARGIN) - MARGIN];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${size[0]}" height="${size[1]}" viewBox="0 0 ${size.join(' ')}" font-family="${FONTS}" font-size="15">`,
    '<title>chainplay in a terminal</title>',
    ...captures.flatMap((capture, index) => [
      `<g transform="translate(${MARGIN} ${MARGIN + index * (height + MARGIN)})">`,
      `<rect x="-${MARGIN}" y="-${MARGIN}" width="${width}" height="${height}" rx="10" fill="${PAPER}"/>`,
      ...elementsOf(capture),
      '</g>',
    ]),
    '</svg>\n',
  ].join('\n');
}
