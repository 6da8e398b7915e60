/** The environment variables that tell a program where and how to open its window. */
const DESKTOP = [
  ...['DISPLAY', 'XAUTHORITY', 'WAYLAND_DISPLAY', 'XDG_SESSION_TYPE', 'XDG_CURRENT_DESKTOP'],
  ...['XDG_RUNTIME_DIR', 'DBUS_SESSION_BUS_ADDRESS', 'GDK_SCALE', 'QT_SCALE_FACTOR', 'LANG'],
];

/** Describes the client that asks for a UI. The engine may be running on another display. */
export interface Caller {
  env?: unknown;
  /** True when the client can run a terminal UI itself. */
  hasTerminal?: unknown;
  /** Limits the command to the UI that was started with this URL. */
  url?: unknown;
}

/**
 * Returns every desktop variable of `env`, with undefined for those that it lacks. Returns an empty
 * object when `env` has no display.
 */
export function desktopOf(env: Readonly<Record<string, unknown>>): NodeJS.ProcessEnv {
  if (!env.DISPLAY && !env.WAYLAND_DISPLAY) return {};
  const textOf = (value: unknown): string | undefined =>
    typeof value === 'string' && !value.includes('\0') ? value : undefined;
  return Object.fromEntries(DESKTOP.map((name) => [name, textOf(env[name])]));
}
