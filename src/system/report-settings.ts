// The tables of config.toml that say where to report what is playing.

/** The settings of `[listenbrainz]` and `[hooks]`. */
export interface ReportSettings {
  readonly listenbrainz: { token?: string; url: string };
  readonly hooks: { 'track-change'?: string };
}

export const LISTENBRAINZ_URL = 'https://api.listenbrainz.org';

/** Sets one setting, or returns what is wrong with it. No message quotes a value, which may be secret. */
export function setReportSetting(
  { listenbrainz, hooks }: ReportSettings,
  table: keyof ReportSettings,
  key: string,
  value: unknown,
): string | undefined {
  const text = typeof value === 'string' ? value.trim() : undefined;
  if (table === 'hooks') {
    if (key !== 'track-change') return `[hooks] has track-change, not "${key}"`;
    hooks[key] = text;
    return text === undefined ? 'track-change takes a command in quotes' : undefined;
  }
  if (key === 'token') {
    if (text === undefined || !/^[!-~]*$/.test(text)) return 'token takes one word in quotes';
    listenbrainz.token = text;
    return undefined;
  }
  // After any other mistake the token may be meant for another server than the default one.
  const isUrl = key === 'url' && /^https?:\/\//i.test(text ?? '') && URL.canParse(text ?? '');
  listenbrainz.url = isUrl && listenbrainz.url ? (text ?? '') : '';
  if (isUrl) return undefined;
  const problem =
    key === 'url'
      ? 'url takes an http or https address in quotes'
      : '[listenbrainz] has only token and url';
  return `${problem}; nothing is scrobbled`;
}
