/** An error that the player reports while it keeps running. */
export interface Fault {
  /**
   * `input`: a track was skipped or cut short. `filter`: a filter was bypassed. `reload`: an edit
   * was refused, and the last good version plays on. `output`: the device failed.
   */
  readonly kind: 'input' | 'filter' | 'reload' | 'output';
  /** The file, or the name of the filter or output. */
  readonly subject: string;
  /** The cause, and what was done about it. */
  readonly message: string;
  /** What was thrown. A replayed fault has a copy, with the error's text, codes and causes. */
  readonly error?: unknown;
}

/** A line from a plugin or from the player. */
export interface LogLine {
  /** How serious the message is. */
  readonly level: 'trace' | 'info' | 'warn' | 'error';
  /** The name of the plugin or the part of the player that wrote the line. */
  readonly source: string;
  /** The message. */
  readonly text: string;
}

/** Where the parts of the player send what the user should know. */
export interface Reporter {
  fault(fault: Fault): void;
  log(line: LogLine): void;
}
