interface Described {
  /** Shown in place of the id. */
  readonly label?: string;
  readonly description?: string;
  /** A change takes a new instance, prepared aside and crossfaded in. Always so for files. */
  readonly restart?: boolean;
  /** Whether to show its control, given all the current values. It can be set either way. */
  visible?(values: Readonly<Record<string, ParamValue>>): boolean;
}

/** A number in its own unit. A live change reaches a filter as a ramp of small steps. */
export interface NumberParam extends Described {
  readonly type?: 'number';
  readonly min: number;
  readonly max: number;
  readonly default: number;
  readonly unit?: string;
  /** How a slider and a ramp move through the range. `log` needs a positive `min`. */
  readonly scale?: 'linear' | 'log';
  /** Allows only `min` plus whole steps. A stepped number is not ramped. */
  readonly step?: number;
  /** `false` delivers a change at once, for a filter that smooths it itself. */
  readonly ramp?: boolean;
  /** The text shown for a value. */
  display?(value: number): string;
}

/** On or off. */
export interface ToggleParam extends Described {
  readonly type?: 'toggle';
  readonly default: boolean;
}

/** One of a list of words. */
export interface ChoiceParam extends Described {
  readonly type?: 'choice';
  readonly choices: readonly string[];
  readonly default: string;
}

/** The absolute path of a file to read; saving that file reloads the filter. */
export interface FileParam extends Described {
  readonly type: 'file';
  /** Without a default the parameter is required. `''` stands for no file. */
  readonly default?: string;
}

/** Free text, such as a device's name. */
export interface TextParam extends Described {
  readonly type: 'text';
  /** Without a default the parameter is required. */
  readonly default?: string;
}

/** One declaration gives a parameter's type, validation, help, saved state and control. */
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
