const TIME = /^(?:(?:(\d+):)?(\d+):)?(\d+\.?\d*|\.\d+)$/;

/**
 * Parses `[[h:]m:]s[.frac]` to seconds, or returns undefined. Only the first field may exceed 59.
 */
export function parseTime(text: string): number | undefined {
  const [, hours, minutes, seconds] = TIME.exec(text.trim()) ?? [];
  if ((minutes && Number(seconds) >= 60) || (hours && Number(minutes) >= 60)) return undefined;
  const total = Number(hours ?? 0) * 3600 + Number(minutes ?? 0) * 60 + Number(seconds);
  return Number.isFinite(total) ? total : undefined;
}

/** Formats seconds as `m:ss`, or as `h:mm:ss` from one hour up. */
export function formatTime(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const padded = (field: number): string => String(field).padStart(2, '0');
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole % 60)}`;
}

/** Formats milliseconds since 1970 as the local `yyyy-mm-dd hh:mm`. */
export function formatDate(timeMs: number): string {
  const local = new Date(timeMs - 60_000 * new Date(timeMs).getTimezoneOffset());
  return (local.toJSON() ?? '').slice(0, 16).replace('T', ' ');
}
