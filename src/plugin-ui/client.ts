import { randomUUID } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import {
  BehaviorSubject,
  distinctUntilChanged,
  filter,
  map,
  type Observable,
  Subject,
  type Subscription,
  type Unsubscribable,
} from 'rxjs';
import {
  type Address,
  ATTACH_KEY,
  addressOf,
  DETACH_KEY,
  decode,
  encode,
  LOOPBACK,
  type Message,
  urlOf,
} from './protocol.js';
import type { Segment } from './segment.js';

const POLL_MS = 20;

/**
 * A numeric control that `UiClient.bind` keeps in step with a port. An RxJS
 * `BehaviorSubject<number>` can serve as one.
 */
export interface Widget {
  /** Calls `listener` with each new value of the widget. */
  subscribe(listener: (value: number) => void): Unsubscribable;
  /** Sets the widget to a value that came from the host. */
  next(value: number): void;
}

/**
 * A plugin UI's connection to its host, over the DSSI protocol (OSC on UDP). Create one with
 * `UiClient.connect()`, subscribe to its streams, then call `sendUpdateRequest()`. The connection
 * keeps the process alive until the host sends `quit` or the UI calls `sendExiting()`; then every
 * stream completes.
 */
export class UiClient {
  /** The plugin's file name, without its folder. */
  readonly library: string;
  /** The plugin's label, which tells apart the plugins in one file. */
  readonly label: string;
  /** The name of this instance of the plugin, suitable for a window title. */
  readonly identifier: string;
  private readonly received$ = new Subject<Message>();
  private readonly isAttached$ = new BehaviorSubject(false);
  private readonly socket: Socket;
  private readonly host: Address;
  private readonly path = `/ui/${randomUUID()}`;
  private segment: Segment | undefined;
  private isOpen = true;

  /** Emits a port's new value when a parameter is set outside this UI, or when a meter changes. */
  readonly control$ = this.on('control', (port: number, value: number) => ({ port, value }));
  /** Emits the bank and program number when a program is selected outside this UI. */
  readonly program$ = this.on('program', (bank: number, program: number) => ({ bank, program }));
  /** Emits a configure key and its value when the key is set outside this UI. */
  readonly configure$ = this.on('configure', (key: string, value: string) => ({ key, value }));
  /** Emits the sample rate that the plugin runs at, in Hz. */
  readonly sampleRate$ = this.on('sample-rate', (hz: number) => hz);
  /**
   * Emits when the UI should become visible, first after the answer to `sendUpdateRequest()`. Show
   * nothing before then.
   */
  readonly show$ = this.on('show', () => {});
  /** Emits when the UI should hide itself but keep running. */
  readonly hide$ = this.on('hide', () => {});
  /** Emits when the host has closed the connection. The UI should then exit. */
  readonly quit$ = this.on('quit', () => {});
  /**
   * Emits whether the plugin has attached the memory from `allocateSharedMemory()`: once on
   * subscribing, and again at each change.
   */
  readonly attached$: Observable<boolean> = this.isAttached$.pipe(distinctUntilChanged());

  /**
   * Connects to the host. `args` are the arguments that a host starts a UI with (OSC URL, plugin
   * file name, label, identifier), by default those of this process. Rejects if the first is not an
   * OSC URL.
   */
  static async connect(args: readonly string[] = process.argv.slice(2)): Promise<UiClient> {
    const host = addressOf(args[0] ?? '');
    if (!host) throw new Error('a plugin UI needs the OSC URL of its host as its first argument');
    // Skipping the DNS lookup makes sending synchronous, so it works while the process exits.
    const socket = createSocket({ type: 'udp4', lookup: (_, __, done) => done(null, LOOPBACK, 4) });
    await Promise.all([once(socket, 'listening'), socket.bind(0, LOOPBACK)]);
    return new UiClient(socket, host, args);
  }

  private constructor(socket: Socket, host: Address, args: readonly string[]) {
    [, this.library = '', this.label = '', this.identifier = ''] = args;
    this.socket = socket;
    this.host = host;
    socket.on('message', (packet) => {
      const message = decode(this.path, packet);
      if (message?.[0] === 'quit') this.isOpen = false;
      if (message) this.received$.next(message);
      if (message?.[0] === 'quit') this.end();
    });
    process.on('exit', this.sendExiting);
  }

  /** True until either side closes the connection. After that, the send methods do nothing. */
  get isValid(): boolean {
    return this.isOpen;
  }

  /**
   * Asks the host for the sample rate, the configure keys, the program and every control. They
   * arrive on this client's streams, followed by `show$`, so subscribe first.
   */
  sendUpdateRequest(): void {
    if (this.isOpen) this.send(['update', urlOf({ ...this.socket.address(), path: this.path })]);
  }

  /** Sets the parameter at `port`. If the host has to clamp the value, `control$` emits the result. */
  sendControl(port: number, value: number): void {
    this.send(['control', port, value]);
  }

  /** Selects one of the plugin's programs, by bank and program number. */
  sendProgram(bank: number, program: number): void {
    this.send(['program', bank, program]);
  }

  /** Sets a configure key of the plugin. Throws a RangeError if the message exceeds 65,507 bytes. */
  sendConfigure(key: string, value: string): void {
    this.send(['configure', key, value]);
  }

  /** Sends the plugin a MIDI message of up to three bytes, such as `[0x90, 60, 100]`. */
  sendMidi([status, data1 = 0, data2 = 0]: readonly number[]): void {
    this.send(['midi', [0, status, data1, data2]]);
  }

  /**
   * Tells the host that the UI is exiting, and closes the connection. It is called automatically
   * when the process exits.
   */
  readonly sendExiting = (): void => {
    if (!this.isOpen) return;
    if (this.segment) this.sendConfigure(DETACH_KEY, this.segment.ticket);
    this.send(['exiting']);
    this.isOpen = false;
    this.end();
  };

  /**
   * Keeps a widget and a port in step, in both directions, until the returned subscription is
   * ended. The widget's initial value is not sent: it takes the host's value.
   */
  bind(port: number, widget: Widget): Subscription {
    let isUserChange = false;
    const sending = widget.subscribe((value) => {
      if (isUserChange) this.sendControl(port, value);
    });
    isUserChange = true;
    const binding = this.control$.subscribe((control) => {
      if (control.port !== port) return;
      isUserChange = false;
      widget.next(control.value);
      isUserChange = true;
    });
    binding.add(sending);
    return binding;
  }

  /**
   * Allocates `bytes` of zeroed shared memory, up to 256 MiB, and offers it to the plugin.
   * `attached$` tells when the plugin has it. Rejects if this client has already allocated some, or
   * the connection is closed.
   */
  async allocateSharedMemory(bytes: number): Promise<ArrayBuffer> {
    const { Segment, STATE } = await import('./segment.js');
    if (this.segment) throw new Error('this client has its shared memory already');
    if (!this.isOpen) throw new Error('the connection to the host is closed');
    const segment = Segment.create(bytes);
    this.segment = segment;
    this.sendConfigure(ATTACH_KEY, segment.ticket);
    const poll = (): void => this.isAttached$.next(segment.state === STATE.attached);
    const timer = setInterval(poll, POLL_MS);
    this.received$.subscribe({ complete: () => clearInterval(timer) });
    return segment.memory;
  }

  private on<A extends unknown[], T>(method: Message[0], make: (...args: A) => T): Observable<T> {
    return this.received$.pipe(
      filter(([name]) => name === method),
      map((message) => make(...(message.slice(1) as A))),
    );
  }

  private send(message: Message): void {
    if (!this.isOpen) return;
    const packet = encode(this.host.path, message);
    if (packet.byteLength > 65_507) throw new RangeError('an OSC message has at most 65,507 bytes');
    this.socket.send(packet, this.host.port, LOOPBACK);
  }

  private end(): void {
    process.off('exit', this.sendExiting);
    this.socket.close();
    this.segment?.markForRemoval();
    this.segment?.close();
    this.received$.complete();
    this.isAttached$.complete();
  }
}
