/** What one client may ask of the server. The manual states these numbers. */
export const LIMITS = {
  clients: 100,
  lineBytes: 64 * 1024,
  arguments: 256,
  commandListBytes: 16 * 1024 * 1024,
  /** A reply pauses while this much of it is unread, so no client makes the server hold more. */
  unreadBytes: 256 * 1024,
  /** A client is dropped when it has read nothing of a paused reply for this long. */
  stalledMs: 60_000,
  /** A client is dropped when it has not given the password after this long. */
  passwordMs: 60_000,
  queueLength: 1_000_000,
  channels: 16,
  messages: 64,
  stickersEach: 100,
  /** Of the name and the value together. */
  stickerCharacters: 4096,
} as const;
