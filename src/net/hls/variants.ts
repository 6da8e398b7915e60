import { type Attributes, attributesOf, linesOf } from './playlist.js';

const AUDIO_CODEC = /^\s*(mp4a|mp3|ac-3|ec-3|flac|alac|opus)/i;

/** The kinds of stream, from the most wanted to the least. */
const [AUDIO, WITH_VIDEO, VIDEO_ONLY] = [0, 1, 2];

function kindOf({ CODECS: codecs, RESOLUTION: resolution }: Attributes): number {
  if (!codecs) return resolution ? WITH_VIDEO : AUDIO;
  const isAudio = codecs.split(',').map((codec) => AUDIO_CODEC.test(codec));
  if (!isAudio.includes(true)) return VIDEO_ONLY;
  return isAudio.includes(false) ? WITH_VIDEO : AUDIO;
}

function defaultOf(group: Attributes[]): Attributes | undefined {
  return (
    group.find((rendition) => rendition.DEFAULT === 'YES') ??
    group.find((rendition) => rendition.AUTOSELECT === 'YES') ??
    group[0]
  );
}

/**
 * Returns the addresses in a master playlist in the order to try them: audio alone from the highest
 * bit rate down, then video from the lowest up. Returns none for a media playlist.
 */
export function rankVariants(text: string): string[] {
  const variants: Attributes[] = [];
  const groups = new Map<string | undefined, Attributes[]>();
  let pending: Attributes | undefined;
  for (const [tag, value] of linesOf(text)) {
    if (tag === '#EXT-X-STREAM-INF') pending = attributesOf(value);
    else if (tag === '#EXT-X-MEDIA') {
      const rendition = attributesOf(value);
      const group = groups.get(rendition['GROUP-ID']) ?? [];
      if (rendition.TYPE !== 'AUDIO') continue;
      group.push(rendition);
      groups.set(rendition['GROUP-ID'], group);
    } else if (tag === '' && pending) {
      variants.push({ ...pending, URI: value });
      pending = undefined;
    }
  }
  const renditions = new Map([...groups].map(([id, group]) => [id, defaultOf(group)?.URI]));
  if (variants.length === 0) return [...renditions.values()].flatMap((uri) => uri ?? []);
  const ranked = variants
    .map((variant) => {
      const rendition = variant.AUDIO && renditions.get(variant.AUDIO);
      const kind = rendition ? AUDIO : kindOf(variant);
      const bandwidth = Number(variant.BANDWIDTH) || 0;
      return { uri: rendition || variant.URI, kind, cost: kind === AUDIO ? -bandwidth : bandwidth };
    })
    .sort((a, b) => a.kind - b.kind || a.cost - b.cost);
  return [...new Set(ranked.flatMap(({ uri }) => uri ?? []))];
}
