import { bytesOfName, hasRawBytes } from '../system/file-names.js';
import { legacyEncodings } from '../system/text-file.js';
import type { TimeSlicer } from '../system/time-slicer.js';

/**
 * Maps each way to read the names that are not UTF-8 to the name itself. A playlist from the same
 * old disk has the same bytes, but was decoded as text. A reading that two names share maps to
 * undefined.
 */
export async function indexLegacyNames(
  names: Iterable<string>,
  slicer: TimeSlicer,
): Promise<Map<string, string | undefined>> {
  const legacy: string[] = [];
  await slicer.each(names, (name) => {
    if (hasRawBytes(name)) legacy.push(name);
  });
  const index = new Map<string, string | undefined>();
  for (const encoding of legacy.length > 0 ? [...legacyEncodings(), 'utf-8'] : []) {
    const decoder = new TextDecoder(encoding);
    const readings = new Map<string, string | undefined>();
    await slicer.each(legacy, (name) => {
      const text = decoder.decode(bytesOfName(name), { stream: true }) + decoder.decode();
      readings.set(text, readings.has(text) ? undefined : name);
    });
    await slicer.each(readings, ([text, name]) => {
      if (!index.has(text)) index.set(text, name);
    });
  }
  return index;
}
