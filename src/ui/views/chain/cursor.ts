import type { FilterStatus } from '../../../chain-editor/status.js';
import { ScrollList } from '../../scroll-list.js';
import { type Band, type BandField, hasBands, withBandRows } from './bands.js';
import type { Control } from './controls.js';
import type { LiveChain } from './live-chain.js';

/** The selected filter and control. Each filter remembers which of its controls was selected. */
export class Cursor {
  readonly filterList: ScrollList;
  /** The column of the cursor in the table of an EQ's bands. */
  field: BandField = 'gain';
  private readonly chain: LiveChain;
  private readonly controlLists = new Map<string, ScrollList>();
  private wantsControls = false;

  constructor(chain: LiveChain) {
    this.chain = chain;
    this.filterList = new ScrollList(() => chain.filters.length);
  }

  get filter(): FilterStatus | undefined {
    return this.chain.filters[this.filterList.selected];
  }

  get controls(): Control[] {
    const { filter } = this;
    const controls = filter ? this.chain.controlsOf(filter) : [];
    return filter && hasBands(filter) ? withBandRows(controls, this.field) : controls;
  }

  get bands(): Band[] {
    return this.controls.flatMap(({ band }) => band ?? []);
  }

  get controlList(): ScrollList {
    const id = this.filter?.id ?? '';
    const list = this.controlLists.get(id) ?? new ScrollList(() => this.controls.length);
    this.controlLists.set(id, list);
    return list;
  }

  /** The selected control, or undefined while the filter list has the focus. */
  get control(): Control | undefined {
    return this.wantsControls ? this.controls[this.controlList.selected] : undefined;
  }

  /** The list that has the focus. */
  get list(): ScrollList {
    return this.control ? this.controlList : this.filterList;
  }

  enter(): void {
    this.wantsControls = this.controls.length > 0;
  }

  leave(): void {
    this.wantsControls = false;
  }

  /** Selects a band of the selected filter, if it has that one. */
  goToBand(number: number | undefined): void {
    const index = this.controls.findIndex(({ band }) => band && band.number === number);
    if (index < 0) return;
    this.enter();
    this.controlList.select(index);
  }

  goTo(id: string): void {
    this.filterList.reveal(this.chain.filters.findIndex((filter) => filter.id === id));
  }
}
