import { BehaviorSubject, distinctUntilChanged, map, type Observable } from 'rxjs';
import { changedMixing, DEFAULT_MIXING, type Mixing } from '../input/mixing.js';
import { REPEAT_MODES, type Repeat } from '../queue/queue.js';
import { inRange, oneOf } from '../system/checks.js';

interface Definition<T> {
  initial: T;
  /** Returns the value to store, or throws a UsageError that names the setting. */
  check(value: T): T;
}

const setting = <T>(initial: T, check: (value: T) => T): Definition<T> => ({ initial, check });

const mixingSetting = <K extends keyof Mixing>(name: K): Definition<Mixing[K]> =>
  setting(DEFAULT_MIXING[name], (value) => changedMixing(DEFAULT_MIXING, { [name]: value })[name]);

/**
 * Every setting, with its default and its check. A row added here is saved, restored and taken
 * from a player option of the same name. Code that acts on it subscribes with `select`.
 */
const DEFINITIONS = {
  volume: setting(100, (percent) => inRange('the volume', percent, 0, 100)),
  muted: setting<boolean>(false, Boolean),
  shuffle: setting<boolean>(false, Boolean),
  /** Whether `shuffle`, while it is on, keeps albums whole. */
  shuffleAlbums: setting<boolean>(false, Boolean),
  repeat: setting<Repeat>('off', (mode) => oneOf('repeat', mode, REPEAT_MODES)),
  crossfadeSeconds: mixingSetting('crossfadeSeconds'),
  replayGain: mixingSetting('replayGain'),
  preampDb: mixingSetting('preampDb'),
};

/** The name of a setting. */
export type Setting = keyof typeof DEFINITIONS;

/** The values that a user can change while the player runs, apart from the queue and the chain. */
export type Settings = { readonly [K in Setting]: (typeof DEFINITIONS)[K]['initial'] };

const ROWS = Object.entries(DEFINITIONS) as [Setting, Definition<unknown>][];

/** The settings of a new player. */
export const INITIAL_SETTINGS = Object.fromEntries(
  ROWS.map(([name, { initial }]) => [name, initial]),
) as Settings;

/** Returns the settings that `given` defines, checked. Its other keys are ignored. */
export function checkedSettings(given: Partial<Settings>): Partial<Settings> {
  const defined = ROWS.filter(([name]) => given[name] !== undefined);
  return Object.fromEntries(defined.map(([name, { check }]) => [name, check(given[name])]));
}

/**
 * The one owner of the settings. It has two layers: what the user chose, which is saved, and over
 * that what command-line flags set for this run. A change with one bad value changes nothing.
 */
export class SettingsStore {
  private readonly subject = new BehaviorSubject(INITIAL_SETTINGS);
  /** Emits the settings in effect on subscription, and after each `set` or `override`. */
  readonly value$: Observable<Settings> = this.subject.asObservable();
  private layers = { chosen: INITIAL_SETTINGS, overrides: {} as Partial<Settings> };

  /** The settings in effect. */
  get value(): Settings {
    return this.subject.value;
  }

  /** The settings as they would be without this run's flags. */
  get chosen(): Settings {
    return this.layers.chosen;
  }

  /** The settings that flags have set, and that the user has not changed since. */
  get overrides(): Partial<Settings> {
    return this.layers.overrides;
  }

  /** Emits one setting's value on subscription, and whenever it becomes different. */
  select<K extends Setting>(name: K): Observable<Settings[K]> {
    return this.value$.pipe(
      map((settings) => settings[name]),
      distinctUntilChanged(),
    );
  }

  /** Records the user's choice, which also ends any override of the same settings. */
  set(changes: Partial<Settings>): void {
    const checked = checkedSettings(changes);
    const remaining = Object.entries(this.overrides).filter(([name]) => !(name in checked));
    this.publish({ ...this.chosen, ...checked }, Object.fromEntries(remaining));
  }

  /** Changes settings for this run only. */
  override(changes: Partial<Settings>): void {
    this.publish(this.chosen, { ...this.overrides, ...checkedSettings(changes) });
  }

  private publish(chosen: Settings, overrides: Partial<Settings>): void {
    this.layers = { chosen, overrides };
    this.subject.next({ ...chosen, ...overrides });
  }
}
