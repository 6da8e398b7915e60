import type { FilterStatus } from '../../../chain-editor/status.js';
import { ScrollList } from '../../scroll-list.js';
import type { Control } from './controls.js';
import type { LiveChain } from './live-chain.js';

/** The selected filter and control. Each filter remembers which of its controls was selected. */
export class Cursor {
  readonly filterList: ScrollList;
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
    return this.filter ? this.chain.controlsOf(this.filter) : [];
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

  goTo(id: string): void {
    this.filterList.reveal(this.chain.filters.findIndex((filter) => filter.id === id));
  }
}
