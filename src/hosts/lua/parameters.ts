import type { Meter, NumberParam, Params } from '../../plugin/index.js';

/** The id under which a SPEC can name a script's parameter. */
export function publicId(id: string): string {
  return id === 'id' || !id ? `${id}_` : id.replace(/[,=]|(?<=^configure)\./g, '_');
}

/** Words, with quotes around one that holds spaces. None at all gives nil, as in VSTForx. */
export function splitArguments(text: string): string[] | undefined {
  return text.match(/"[^"]*"|\S+/g)?.map((word) => word.replace(/^"(.*)"$/s, '$1'));
}

/** The range is VSTForx's 0 to 1, widened to take in a default that lies outside it. */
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

/** The values and the texts of one running script's parameters. */
export class Readout {
  readonly values = new Map<string, number>();
  private readonly texts = new Map<string, string>();
  /** Texts that no listener set: they change while their value may not. */
  private readonly liveIds = new Set<string>();

  setDisplay(id: string, text: string, isFromListener: boolean): void {
    this.texts.set(id, text);
    if (isFromListener || !text) this.liveIds.delete(id);
    else this.liveIds.add(id);
  }

  /** Nothing unless the parameter has that value now. */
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
