// One kernel's interfaces: a device on its board, and the handler of that device's line.
import type { Device, DevicePort } from '../../board/device.js';
import type { Kernel } from '../../kernel/kernel.js';
import { PerBoot } from '../per-boot.js';
import type { NetInterface } from './interface.js';

export const stacks = new PerBoot<Stack>('Net_Init');

export class Stack implements Device {
  readonly name = 'the network';
  readonly interfaces: NetInterface[] = [];
  port!: DevicePort;

  private requesting = false;

  constructor(
    readonly kernel: Kernel,
    readonly line: number,
  ) {}

  readonly serve = (): void => {
    try {
      for (const one of this.interfaces) one.serve(this.port.now);
    } finally {
      this.port.refresh();
    }
  };

  attach(port: DevicePort): void {
    this.port = port;
  }

  catchUp(now: number, port: DevicePort): void {
    let due = false;
    for (const one of this.interfaces) {
      one.link.catchUp(now);
      due ||= one.dueAt <= now;
    }
    if (due !== this.requesting) port.hold((this.requesting = due));
  }

  nextEvent(): number {
    let next = Infinity;
    for (const one of this.interfaces)
      next = Math.min(next, one.link.nextEvent(), this.requesting ? Infinity : one.dueAt);
    return next;
  }

  close(): void {
    for (const one of this.interfaces) one.close();
    this.port.hold((this.requesting = false));
  }
}
