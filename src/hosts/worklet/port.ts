type Handler = (event: MessageEvent) => void;

/** A processor's end of its `MessagePort`. The player stands in for the page at the other end. */
export class ProcessorPort extends EventTarget {
  onmessageerror: Handler | null = null;
  #handler: Handler | null = null;
  #send: ((message: unknown) => void) | undefined;
  #isStarted = false;
  readonly #inbox: unknown[] = [];

  constructor(send: (message: unknown) => void) {
    super();
    this.#send = send;
  }

  /** Queues a message from the player. */
  static post(port: ProcessorPort, message: unknown): void {
    port.#inbox.push(message);
  }

  /** Dispatches the queued messages, unless the processor has yet to start its port. */
  static deliver(port: ProcessorPort): void {
    while (port.#isStarted && port.#send && port.#inbox.length > 0) {
      const event = new MessageEvent('message', { data: port.#inbox.shift() });
      port.#handler?.call(port, event);
      port.dispatchEvent(event);
    }
  }

  get onmessage(): Handler | null {
    return this.#handler;
  }

  set onmessage(handler: Handler | null) {
    this.#handler = typeof handler === 'function' ? handler : null;
    this.start();
  }

  postMessage(message: unknown): void {
    this.#send?.(message);
  }

  start(): void {
    this.#isStarted = true;
  }

  close(): void {
    this.#send = undefined;
  }
}
