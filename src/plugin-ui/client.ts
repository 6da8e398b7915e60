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

const LOOK_MS = 20;

/** A number that the user can change and the host can set. An RxJS `BehaviorSubject` is one. */
export interface Widget {
  subscribe(listener: (value: number) => void): Unsubscribable;
  next(value: number): void;
}

/** A plugin UI's line to its host. It keeps the process alive until `quit$` or `sendExiting`. */
export class UiClient {
  /** The file name of the plugin, its label, and the name of this instance for a title. */
  readonly library: string;
  readonly label: string;
  readonly identifier: string;
  private readonly received$ = new Subject<Message>();
  private readonly isAttached$ = new BehaviorSubject(false);
  private readonly socket: Socket;
  private readonly host: Address;
  private readonly path = `/ui/${randomUUID()}`;
  private segment: Segment | undefined;
  private isOpen = true;

  /** A parameter that was set elsewhere, or a meter. Every stream completes when the line ends. */
  readonly control$ = this.on('control', (port: number, value: number) => ({ port, value }));
  readonly program$ = this.on('program', (bank: number, program: number) => ({ bank, program }));
  readonly configure$ = this.on('configure', (key: string, value: string) => ({ key, value }));
  readonly sampleRate$ = this.on('sample-rate', (hz: number) => hz);
  /** Show nothing before this. It comes after the first update. */
  readonly show$ = this.on('show', () => {});
  readonly hide$ = this.on('hide', () => {});
  /** The line has ended, and the program should. */
  readonly quit$ = this.on('quit', () => {});
  /** Whether the plugin has the shared memory: now, and at each change. */
  readonly attached$: Observable<boolean> = this.isAttached$.pipe(distinctUntilChanged());

  /** Takes the arguments that a host starts a UI with. Subscribe, then call `sendUpdateRequest`. */
  static async connect(args: readonly string[] = process.argv.slice(2)): Promise<UiClient> {
    const host = addressOf(args[0] ?? '');
    if (!host) throw new Error('a plugin UI needs the OSC URL of its host as its first argument');
    // With no look-up to wait for, a message can still leave while the process exits.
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

  /** False once either side has ended the line. Nothing is sent after that. */
  get isValid(): boolean {
    return this.isOpen;
  }

  /** Asks for the sample rate, the configure keys, the program and every control. */
  sendUpdateRequest(): void {
    if (this.isOpen) this.send(['update', urlOf({ ...this.socket.address(), path: this.path })]);
  }

  sendControl(port: number, value: number): void {
    this.send(['control', port, value]);
  }

  sendProgram(bank: number, program: number): void {
    this.send(['program', bank, program]);
  }

  sendConfigure(key: string, value: string): void {
    this.send(['configure', key, value]);
  }

  /** Takes a message of up to three bytes, status first. */
  sendMidi([status, data1 = 0, data2 = 0]: readonly number[]): void {
    this.send(['midi', [0, status, data1, data2]]);
  }

  /** Ends the line. It is called for you when the process exits. */
  readonly sendExiting = (): void => {
    if (!this.isOpen) return;
    if (this.segment) this.sendConfigure(DETACH_KEY, this.segment.ticket);
    this.send(['exiting']);
    this.isOpen = false;
    this.end();
  };

  /** Keeps a widget and a port in step. The widget starts from the host's value, not its own. */
  bind(port: number, widget: Widget): Subscription {
    let isUsers = false;
    const sending = widget.subscribe((value) => {
      if (isUsers) this.sendControl(port, value);
    });
    isUsers = true;
    const binding = this.control$.subscribe((control) => {
      if (control.port !== port) return;
      isUsers = false;
      widget.next(control.value);
      isUsers = true;
    });
    binding.add(sending);
    return binding;
  }

  /** Makes memory, filled with zeros, and offers it to the plugin. A client can have only one. */
  async allocateSharedMemory(bytes: number): Promise<ArrayBuffer> {
    const { Segment, STATE } = await import('./segment.js');
    if (this.segment) throw new Error('this client has its shared memory already');
    if (!this.isOpen) throw new Error('the line to the host has ended');
    const segment = Segment.create(bytes);
    this.segment = segment;
    this.sendConfigure(ATTACH_KEY, segment.ticket);
    const look = (): void => this.isAttached$.next(segment.state === STATE.attached);
    const timer = setInterval(look, LOOK_MS);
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
    this.segment?.dieWithUsers();
    this.segment?.close();
    this.received$.complete();
    this.isAttached$.complete();
  }
}
