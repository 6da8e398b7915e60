import type { Meter, NumberParam, Params } from '../../plugin/index.js';

/** Converts a script's parameter name to an id that is valid in a SPEC. */
export function publicId(id: string): string {
  return id === 'id' || !id ? `${id}_` : id.replace(/[,=]|(?<=^configure)\./g, '_');
}

/** Splits text into words, honouring double quotes. Empty text gives nil, as in VSTForx. */
export function splitArguments(text: string): string[] | undefined {
  return text.match(/"[^"]*"|\S+/g)?.map((word) => word.replace(/^"(.*)"$/s, '$1'));
}

/** Declares parameters with VSTForx's range of 0 to 1, widened to include the default. */
export function declareParams(
  defaults: ReadonlyMap<string, number>,
  display: (id: string, value: number) => string | undefined,
): Params {
  const declare = ([id, given]: [string, number]): [string, NumberParam] => {
    const value = Number.isFinite(given) ? given : 0;
    const param: NumberParam = {
      label: id,
      min: Math.min(0, value),
      max: Math.max(1, value),
      default: value,
      display: (value) => display(id, value) || String(Number(value.toPrecision(4))),
    };
    return [publicId(id), param];
  };
  return Object.fromEntries([...defaults].map(declare));
}

/** The current values and display texts of one running script's parameters. */
export class ParamDisplay {
  readonly values = new Map<string, number>();
  private readonly texts = new Map<string, string>();
  /** The parameters whose text was set outside a listener. These are shown as meters. */
  private readonly liveIds = new Set<string>();

  setDisplay(id: string, text: string, isFromListener: boolean): void {
    this.texts.set(id, text);
    if (isFromListener || !text) this.liveIds.delete(id);
    else this.liveIds.add(id);
  }

  /** Returns the display text, or undefined unless the parameter currently has `value`. */
  textAt(id: string, value: number): string | undefined {
    const isCurrent = Math.fround(this.values.get(id) ?? Number.NaN) === Math.fround(value);
    return isCurrent ? (this.texts.get(id) ?? '') : undefined;
  }

  meters(): Meter[] {
    return [...this.liveIds].map((id) => ({
      id: publicId(id),
      label: id,
      value: this.values.get(id) ?? 0,
      text: this.texts.get(id),
    }));
  }
}
