import type { ChainEntry, Version } from '../chain-editor/chain-entry.js';
import { ATTACH_KEY, DETACH_KEY } from '../plugin-ui/protocol.js';
import { Segment, STATE } from '../plugin-ui/segment.js';
import { causeOf } from '../system/errors.js';
import { nativeOf } from './ports.js';

const MAX_SEGMENTS = 16;

interface Attachment {
  segment: Segment;
  /** The version of the filter's code that the segment is attached to. */
  version: Version;
}

/** The shared memory that a filter has from its UIs, by ticket. None of it is ever saved. */
export class SharedSegments {
  private readonly entry: ChainEntry;
  private readonly warn: (text: string) => void;
  private readonly attachments = new Map<string, Attachment>();

  constructor(entry: ChainEntry, warn: (text: string) => void) {
    this.entry = entry;
    this.warn = warn;
  }

  /** Attaches a UI's segment to the filter, or throws an error that says why it cannot. */
  attach(ticket: string): void {
    if (this.attachments.has(ticket)) throw new Error('it has been attached before');
    if (this.attachments.size >= MAX_SEGMENTS) throw new Error(`it has ${MAX_SEGMENTS} already`);
    const attachment = { segment: Segment.open(ticket), version: this.entry.version };
    attachment.segment.markForRemoval();
    this.attachments.set(ticket, attachment);
    this.give(ticket, attachment);
  }

  detach(ticket: string): void {
    const attachment = this.attachments.get(ticket);
    if (!attachment) return;
    this.takeBack(ticket, attachment);
    this.drop(ticket, attachment);
  }

  /**
   * Detaches the segments of UIs that have died, and moves the rest to a filter that was reloaded.
   */
  refresh(): void {
    const isNative = nativeOf(this.entry).library !== undefined;
    for (const [ticket, attachment] of this.attachments) {
      if (attachment.segment.isAbandoned) this.detach(ticket);
      else if (attachment.version !== this.entry.version && !isNative)
        this.transfer(ticket, attachment);
    }
  }

  close(): void {
    for (const ticket of this.attachments.keys()) this.detach(ticket);
  }

  private transfer(ticket: string, attachment: Attachment): void {
    this.takeBack(ticket, attachment);
    attachment.version = this.entry.version;
    try {
      this.give(ticket, attachment);
    } catch (error) {
      this.warn(`its shared memory is refused: ${causeOf(error)}`);
    }
  }

  private give(ticket: string, attachment: Attachment): void {
    try {
      const refusal = this.callPlugin(attachment, 'attach', ticket);
      if (typeof refusal === 'string' && refusal) throw new Error(refusal);
      attachment.segment.state = STATE.attached;
    } catch (error) {
      this.drop(ticket, attachment);
      throw error;
    }
  }

  private takeBack(ticket: string, attachment: Attachment): void {
    try {
      this.callPlugin(attachment, 'detach', ticket);
    } catch (error) {
      this.warn(`detach failed: ${causeOf(error)}`);
    }
  }

  private drop(ticket: string, { segment }: Attachment): void {
    this.attachments.delete(ticket);
    segment.state = STATE.detached;
    segment.close();
  }

  /** A native plugin opens the segment by itself, in its own process. */
  private callPlugin(
    { segment, version }: Attachment,
    method: 'attach' | 'detach',
    ticket: string,
  ): unknown {
    const { entry } = this;
    if (nativeOf(entry).library !== undefined) {
      const branch = entry.slot?.branch;
      if (!branch) return 'the plugin is not running';
      return branch.configure(method === 'attach' ? ATTACH_KEY : DETACH_KEY, ticket);
    }
    const { ui } = version.filter;
    if (!ui?.attach) return 'the plugin takes none';
    const scope = version.createScope(entry.id, (error) => this.warn(causeOf(error)));
    try {
      return scope.run(() => ui[method]?.(segment.memory));
    } catch (error) {
      throw new Error(scope.explain(error), { cause: error });
    } finally {
      scope.close();
    }
  }
}
