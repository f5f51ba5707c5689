// What carries a session's bytes: a UART or a TCP connection. Nothing here waits.
import type { DevicePort } from '../../board/device.js';
import { ByteRing } from '../../board/wires/byte-ring.js';
import type { SerialLine, SerialListener } from '../../board/wires/serial-line.js';
import { POLLERR, POLLHUP, requireAddon } from '../../host/addon.js';
import type { Watch } from '../../host/descriptors.js';
import { isTransient } from '../../host/serial/endpoint.js';

const INPUT_BYTES = 512;
/** The most that a UART is handed in one atomic step. */
const BURST = 64;

export abstract class Link {
  readonly input = new ByteRing(INPUT_BYTES);
  readonly output: ByteRing;
  /** The peer will send no more, but may still be reading. */
  ended = false;
  gone = false;
  /** It outlasts a session, and the next begins on it. */
  abstract readonly permanent: boolean;

  constructor(
    outputBytes: number,
    protected readonly wake: () => void,
  ) {
    this.output = new ByteRing(outputBytes);
  }

  /** Sends all that the peer will take now. */
  flush(): void {
    let before;
    do {
      before = this.output.size;
      this.send();
    } while (this.output.size < before);
  }

  abstract receive(): void;
  abstract send(): void;
  abstract close(): void;
}

/** Works the UART's FIFOs, which both chips have in common, and leaves its registers alone. */
export class UartLink extends Link implements SerialListener {
  readonly permanent = true;
  private taking = false;
  private sending = false;

  constructor(
    readonly serial: SerialLine,
    outputBytes: number,
    wake: () => void,
  ) {
    super(outputBytes, wake);
    serial.connect(this);
    serial.enableReceiver(true);
  }

  received(): void {
    this.receive();
    this.wake();
  }

  sent(): void {
    if (this.sending || this.output.size === 0) return;
    this.send();
    if (this.output.size === 0) this.wake();
  }

  receive(): void {
    const { input, serial } = this;
    // Taking a byte can deliver the next before it returns, which must not overtake it.
    if (this.taking) return;
    this.taking = true;
    while (!input.full && serial.received > 0) input.push(serial.take());
    this.taking = false;
  }

  send(): void {
    const { output, serial } = this;
    let count = 0;
    this.sending = true;
    for (; count < BURST && output.size > 0 && !serial.transmitFifoFull; count++)
      serial.send(output.shift());
    this.sending = false;
    if (count === BURST) this.wake();
  }

  close(): void {
    this.serial.disconnect(this);
  }
}

/** One of a listener's places, which serves one connection after another. */
export class TcpLink extends Link {
  readonly permanent = false;
  private readonly addon = requireAddon('a shell over TCP');
  private fd = -1;
  private watch: Watch | null = null;

  get free(): boolean {
    return this.fd < 0;
  }

  open(fd: number, port: DevicePort): void {
    this.fd = fd;
    this.ended = this.gone = false;
    this.watch = port.watch(fd, this.wake, true);
  }

  receive(): void {
    const { addon, fd, input } = this;
    if (input.size === 0 && !this.ended) {
      const count = addon.read(fd, input.bytes, 0, input.capacity);
      input.start = 0;
      input.size = Math.max(count, 0);
      this.ended = count <= 0 && !isTransient(count);
      // A watch reports only changes, so nothing would announce the rest.
      if (count > 0) this.wake();
    }
    this.gone ||= (addon.readiness(fd) & (POLLERR | POLLHUP)) !== 0;
  }

  send(): void {
    const { output } = this;
    if (output.size === 0) return;
    const count = this.addon.write(this.fd, output.bytes, output.start, output.contiguous);
    if (count < 0) this.gone ||= !isTransient(count);
    else output.discard(count);
    if (count > 0) this.wake();
  }

  close(): void {
    if (this.free) return;
    this.watch?.close();
    // Unread input would reset the connection, and the peer could lose our last words.
    this.addon.read(this.fd, this.output.bytes, 0, this.output.capacity);
    this.addon.closeSocket(this.fd);
    this.fd = -1;
    this.input.clear();
    this.output.clear();
  }
}
