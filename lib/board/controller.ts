// What a board and its interrupt controller ask of each other.
import type { InterruptController } from '../kernel/ports.js';
import type { Device } from './device.js';

/** An interrupt controller as the board sees it: the kernel's interface, registers, and inputs. */
export interface Controller extends InterruptController, Device {
  /** Drives a level-sensitive line. */
  hold(line: number, high: boolean): void;
  isHeld(line: number): boolean;
  isUnmasked(line: number): boolean;
  reset(): void;
}

/** What a controller tells its board. */
export interface ControllerListener {
  /** A mask has changed, or what devices with masked lines have done is about to be looked at. */
  refreshDevices(): void;
  /** The handlers of `line` have returned. */
  completed(line: number): void;
}
