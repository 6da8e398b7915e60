// Undoes forward.ts step by step, in the opposite order.
import { firstChild, ROOT, twiddleOf } from './twiddles';
import {
  CACHED_BYTES,
  CELL_BYTES,
  differenceOfProducts,
  sumOfProducts,
  transpose,
} from './vectors';

/** Stores a cell divided by w, which is on the unit circle. */
function storeUnturned(at: usize, re: v128, im: v128, wRe: v128, wIm: v128): void {
  v128.store(at, inline.always(sumOfProducts(re, wRe, im, wIm)));
  v128.store(at, inline.always(differenceOfProducts(im, wRe, re, wIm)), 16);
}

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
  let a = v128.load(at);
  let b = v128.load(at2);
  const sumRe = f32x4.add(a, b);
  const gapRe = f32x4.sub(a, b);
  a = v128.load(at1);
  b = v128.load(at3);
  const oddSumRe = f32x4.add(a, b);
  const oddGapRe = f32x4.sub(a, b);
  v128.store(at, f32x4.add(sumRe, oddSumRe));
  const cRe = f32x4.sub(sumRe, oddSumRe);
  a = v128.load(at, 16);
  b = v128.load(at2, 16);
  const sumIm = f32x4.add(a, b);
  const gapIm = f32x4.sub(a, b);
  a = v128.load(at1, 16);
  b = v128.load(at3, 16);
  const oddSumIm = f32x4.add(a, b);
  const oddGapIm = f32x4.sub(a, b);
  v128.store(at, f32x4.add(sumIm, oddSumIm), 16);
  inline.always(storeUnturned(at2, cRe, f32x4.sub(sumIm, oddSumIm), w2Re, w2Im));
  inline.always(
    storeUnturned(at1, f32x4.add(gapRe, oddGapIm), f32x4.sub(gapIm, oddGapRe), w1Re, w1Im),
  );
  inline.always(
    storeUnturned(at3, f32x4.sub(gapRe, oddGapIm), f32x4.add(gapIm, oddGapRe), w3Re, w3Im),
  );
}

function joinNodes(at: usize, stride: usize, node: usize, nodes: usize): void {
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

function joinCells(at: usize, end: usize, node: usize): void {
  for (; at < end; at += 4 * CELL_BYTES, node += 4) {
    const w = inline.always(twiddleOf(node));
    const w1Re = v128.load(w);
    const w1Im = v128.load(w, 16);
    const w2Re = v128.load(w, 32);
    const w2Im = v128.load(w, 48);
    const w3Re = v128.load(w, 64);
    const w3Im = v128.load(w, 80);
    inline.always(butterfly(at, CELL_BYTES, w1Re, w1Im, w2Re, w2Im, w3Re, w3Im));
    inline.always(transpose(at));
    inline.always(transpose(at + 16));
  }
}

/** Joins `nodes` neighbours of `bytes` each, with all that lies below them. */
function join(at: usize, bytes: usize, node: usize, nodes: usize): void {
  const stride = bytes >> 2;
  if (bytes === CELL_BYTES) {
    joinCells(at, at + nodes * bytes, node);
    return;
  }
  if (bytes > CACHED_BYTES) {
    for (let k: usize = 0; k < 4; k++) join(at + k * stride, stride, firstChild(node) + k, 1);
  } else {
    join(at, stride, firstChild(node), nodes << 2);
  }
  joinNodes(at, stride, node, nodes);
}

/** Adds the late half of the spectrum's signal to the `bins` samples at `late`, and clears it. */
export function inverseAdd(spectrum: usize, late: usize, bins: usize): void {
  join(spectrum, bins << 3, ROOT, 1);
  const scale = f32x4.splat(1 / <f32>bins);
  for (const end = late + (bins << 2); late < end; late += 16, spectrum += CELL_BYTES) {
    v128.store(late, f32x4.add(v128.load(late), f32x4.mul(v128.load(spectrum, 16), scale)));
    v128.store(spectrum, f32x4.splat(0));
    v128.store(spectrum, f32x4.splat(0), 16);
  }
}
