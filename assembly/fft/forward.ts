import { firstChild, ROOT, twiddleOf } from './twiddles';
import {
  CACHED_BYTES,
  CELL_BYTES,
  differenceOfProducts,
  sumOfProducts,
  transpose,
} from './vectors';

/** Values below -240 dB are zeroed, since their products could be denormal and slow. */
const FLOOR: f32 = 1e-12;

/** A radix-4 butterfly, in place, on the cells `stride` bytes apart. */
function butterfly(
  at: usize,
  stride: usize,
  w1Re: v128,
  w1Im: v128,
  w2Re: v128,
  w2Im: v128,
  w3Re: v128,
  w3Im: v128,
): void {
  const at1 = at + stride;
  const at2 = at1 + stride;
  const at3 = at2 + stride;
  let re = v128.load(at1);
  let im = v128.load(at1, 16);
  const bRe = inline.always(differenceOfProducts(re, w1Re, im, w1Im));
  const bIm = inline.always(sumOfProducts(re, w1Im, im, w1Re));
  re = v128.load(at3);
  im = v128.load(at3, 16);
  const dRe = inline.always(differenceOfProducts(re, w3Re, im, w3Im));
  const dIm = inline.always(sumOfProducts(re, w3Im, im, w3Re));
  const oddSumRe = f32x4.add(bRe, dRe);
  const oddSumIm = f32x4.add(bIm, dIm);
  const oddGapRe = f32x4.sub(bRe, dRe);
  const oddGapIm = f32x4.sub(bIm, dIm);
  re = v128.load(at2);
  im = v128.load(at2, 16);
  const cRe = inline.always(differenceOfProducts(re, w2Re, im, w2Im));
  const cIm = inline.always(sumOfProducts(re, w2Im, im, w2Re));
  re = v128.load(at);
  const sumRe = f32x4.add(re, cRe);
  const gapRe = f32x4.sub(re, cRe);
  v128.store(at, f32x4.add(sumRe, oddSumRe));
  v128.store(at1, f32x4.sub(gapRe, oddGapIm));
  v128.store(at2, f32x4.sub(sumRe, oddSumRe));
  v128.store(at3, f32x4.add(gapRe, oddGapIm));
  im = v128.load(at, 16);
  const sumIm = f32x4.add(im, cIm);
  const gapIm = f32x4.sub(im, cIm);
  v128.store(at, f32x4.add(sumIm, oddSumIm), 16);
  v128.store(at1, f32x4.add(gapIm, oddGapRe), 16);
  v128.store(at2, f32x4.sub(sumIm, oddSumIm), 16);
  v128.store(at3, f32x4.sub(gapIm, oddGapRe), 16);
}

/** Splits `nodes` neighbours, each four times `stride` bytes long. */
function splitNodes(at: usize, stride: usize, node: usize, nodes: usize): void {
  for (const last = node + nodes; node < last; node++, at += 3 * stride) {
    const w = inline.always(twiddleOf(node));
    const w1Re = v128.load32_splat(w);
    const w1Im = v128.load32_splat(w, 16);
    const w2Re = v128.load32_splat(w, 32);
    const w2Im = v128.load32_splat(w, 48);
    const w3Re = v128.load32_splat(w, 64);
    const w3Im = v128.load32_splat(w, 80);
    const end = at + stride;
    do {
      inline.always(butterfly(at, stride, w1Re, w1Im, w2Re, w2Im, w3Re, w3Im));
      at += CELL_BYTES;
    } while (at < end);
  }
}

/** Splits nodes of one cell each, four at a time, and leaves them transposed. */
function splitCells(at: usize, end: usize, node: usize): void {
  for (; at < end; at += 4 * CELL_BYTES, node += 4) {
    const w = inline.always(twiddleOf(node));
    inline.always(transpose(at));
    inline.always(transpose(at + 16));
    const w1Re = v128.load(w);
    const w1Im = v128.load(w, 16);
    const w2Re = v128.load(w, 32);
    const w2Im = v128.load(w, 48);
    const w3Re = v128.load(w, 64);
    const w3Im = v128.load(w, 80);
    inline.always(butterfly(at, CELL_BYTES, w1Re, w1Im, w2Re, w2Im, w3Re, w3Im));
  }
}

/** Transforms depth first until a node fits in the L1 cache, and breadth first from there. */
function split(at: usize, bytes: usize, node: usize): void {
  let stride = bytes >> 2;
  if (bytes > CACHED_BYTES) {
    splitNodes(at, stride, node, 1);
    for (let k: usize = 0; k < 4; k++) split(at + k * stride, stride, firstChild(node) + k);
    return;
  }
  for (let nodes: usize = 1; stride >= CELL_BYTES; stride >>= 2, nodes <<= 2) {
    splitNodes(at, stride, node, nodes);
    node = firstChild(node);
  }
  splitCells(at, at + bytes, node);
}

function loadAudible(at: usize): v128 {
  const samples = v128.load(at);
  return v128.andnot(samples, f32x4.lt(f32x4.abs(samples), f32x4.splat(FLOOR)));
}

/** The spectrum of `bins` samples at `early` followed by as many at `late`. */
export function forward(spectrum: usize, early: usize, late: usize, bins: usize): void {
  for (let offset: usize = 0; offset < bins << 2; offset += 16) {
    const at = spectrum + (offset << 1);
    v128.store(at, inline.always(loadAudible(early + offset)));
    v128.store(at, inline.always(loadAudible(late + offset)), 16);
  }
  split(spectrum, bins << 3, ROOT);
}
