/** The error codes of MPD's protocol. */
export const ACK_CODES = {
  notList: 1,
  argument: 2,
  password: 3,
  permission: 4,
  unknown: 5,
  noExist: 50,
  playlistMax: 51,
  system: 52,
  playlistLoad: 53,
  updateAlready: 54,
  playerSync: 55,
  exist: 56,
} as const;

/** A command's failure, which the client receives as an `ACK` line. */
export class Ack extends Error {
  readonly code: number;

  constructor(kind: keyof typeof ACK_CODES, message: string) {
    super(message);
    this.code = ACK_CODES[kind];
  }
}
