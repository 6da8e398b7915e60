/** A UI cannot ask for names or ranges, so the filter and its UI both import them. */
export const PARAMS = {
  time: { label: 'Time', min: 1, max: 200, default: 20, unit: 'ms', scale: 'log' },
  zoom: { label: 'Zoom', min: 0, max: 48, default: 0, unit: 'dB' },
  trigger: { label: 'Trigger', default: true, description: 'Starts at a rising zero crossing' },
} as const;

/** The parameters in their order, then the meters. */
export const PORT = { time: 0, zoom: 1, trigger: 2, peak: 3 };
