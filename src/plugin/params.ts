/** The fields that every type of parameter has. */
interface Described {
  /** The name to show in place of the parameter's id. */
  readonly label?: string;
  /** One line of help that says what the parameter does. */
  readonly description?: string;
  /** The heading to show the parameter under, for a plugin that has many. */
  readonly group?: string;
  /**
   * True when a change needs a new instance, which the host prepares in the background and
   * crossfades in. A file parameter always does.
   */
  readonly restart?: boolean;
  /**
   * Returns whether to show the parameter's control, given the current values of all parameters. A
   * hidden parameter can still be set.
   */
  visible?(values: Readonly<Record<string, ParamValue>>): boolean;
}

/** A numeric parameter. A change during playback reaches a filter as a ramp of small steps. */
export interface NumberParam extends Described {
  /** Marks the parameter as a number. It can be omitted. */
  readonly type?: 'number';
  /** The lowest value allowed. */
  readonly min: number;
  /** The highest value allowed. */
  readonly max: number;
  /** The value until the user sets one. */
  readonly default: number;
  /** The unit shown after the value, such as `dB` or `Hz`. */
  readonly unit?: string;
  /** How a slider and a ramp move through the range. `log` needs a positive `min`. */
  readonly scale?: 'linear' | 'log';
  /** Restricts values to `min` plus whole multiples of this. A stepped number is not ramped. */
  readonly step?: number;
  /** `false` delivers a change at once, for a filter that does its own smoothing. */
  readonly ramp?: boolean;
  /** Returns the text that the player shows for a value. */
  display?(value: number): string;
}

/** A parameter that is on or off. */
export interface ToggleParam extends Described {
  /** Marks the parameter as a toggle. It can be omitted. */
  readonly type?: 'toggle';
  /** The value until the user sets one. */
  readonly default: boolean;
}

/** A parameter whose value is one of a list of words. */
export interface ChoiceParam extends Described {
  /** Marks the parameter as a choice. It can be omitted. */
  readonly type?: 'choice';
  /** The values allowed, in the order they are shown. */
  readonly choices: readonly string[];
  /** The value until the user sets one. It must be among `choices`. */
  readonly default: string;
}

/** A parameter that holds the absolute path of a file to read. Saving it reloads the filter. */
export interface FileParam extends Described {
  /** Marks the parameter as a file. */
  readonly type: 'file';
  /** The path until the user sets one; `''` means no file. Without it the parameter is required. */
  readonly default?: string;
}

/** A parameter that holds free text, such as a device's name. */
export interface TextParam extends Described {
  /** Marks the parameter as text. */
  readonly type: 'text';
  /** The text until the user sets one. Without it the parameter is required. */
  readonly default?: string;
}

/** The declaration of a parameter, which gives its type, validation, help, state and control. */
export type Param = NumberParam | ToggleParam | ChoiceParam | FileParam | TextParam;

/** A plugin's parameters by id, in the order they are shown. */
export type Params = Readonly<Record<string, Param>>;

/** The value of any parameter. */
export type ParamValue = number | boolean | string;

type ValueOf<P> = P extends { readonly choices: readonly (infer Choice)[] }
  ? Choice
  : P extends { readonly min: number }
    ? number
    : P extends { readonly default: boolean }
      ? boolean
      : string;

/** The current values of the parameters `P`, in their own units. */
export type ParamValues<P extends Params = Params> = { readonly [Id in keyof P]: ValueOf<P[Id]> };
