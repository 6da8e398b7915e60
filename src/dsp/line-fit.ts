/** The line `y = slope * x + offset` that is nearest to pairs of samples. */
export interface LineFit {
  slope: number;
  offset: number;
  /** The RMS distance of `y` from the line. */
  error: number;
  /** From -1 to 1. It is 0 if either signal is constant. */
  correlation: number;
  /** Whether `x` has both signs. */
  crossesZero: boolean;
}

/** Fits by least squares, over at most `maxFrames` from the start. */
export function fitLine(x: Float32Array, y: Float32Array, maxFrames = Infinity): LineFit {
  const frames = Math.min(x.length, y.length, maxFrames);
  let [meanX, meanY, least, most] = [0, 0, 0, 0];
  for (let i = 0; i < frames; i++) {
    meanX += x[i];
    meanY += y[i];
    least = Math.min(least, x[i]);
    most = Math.max(most, x[i]);
  }
  meanX /= frames;
  meanY /= frames;
  let [xx, xy, yy] = [0, 0, 0];
  for (let i = 0; i < frames; i++) {
    xx += (x[i] - meanX) ** 2;
    xy += (x[i] - meanX) * (y[i] - meanY);
    yy += (y[i] - meanY) ** 2;
  }
  const slope = xx > 0 ? xy / xx : 0;
  return {
    slope,
    offset: meanY - slope * meanX,
    error: Math.sqrt(Math.max(0, yy - slope * xy) / frames),
    correlation: xx * yy > 0 ? xy / Math.sqrt(xx * yy) : 0,
    crossesZero: least < 0 && most > 0,
  };
}
