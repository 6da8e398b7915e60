/** What tells a program where to open its window, and how. */
const DESKTOP = [
  ...['DISPLAY', 'XAUTHORITY', 'WAYLAND_DISPLAY', 'XDG_SESSION_TYPE', 'XDG_CURRENT_DESKTOP'],
  ...['XDG_RUNTIME_DIR', 'DBUS_SESSION_BUS_ADDRESS', 'GDK_SCALE', 'QT_SCALE_FACTOR', 'LANG'],
];

/** What whoever asks for a UI says of itself. The engine may have been started anywhere else. */
export interface Caller {
  env?: unknown;
  /** It will run a terminal UI itself. */
  hasTerminal?: unknown;
  /** Limits the command to the UI that was started with this URL. */
  url?: unknown;
}

/** The desktop of `env`, whole: what it lacks is unset. Nothing, if it has no display. */
export function desktopOf(env: Readonly<Record<string, unknown>>): NodeJS.ProcessEnv {
  if (!env.DISPLAY && !env.WAYLAND_DISPLAY) return {};
  const textOf = (value: unknown): string | undefined =>
    typeof value === 'string' && !value.includes('\0') ? value : undefined;
  return Object.fromEntries(DESKTOP.map((name) => [name, textOf(env[name])]));
}
