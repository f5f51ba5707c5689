// What a chip is made of, and the two that there are.
import type { Extent } from './bus.js';
import type { Controller, ControllerListener } from './controller.js';
import type { Device } from './device.js';
import { GR716 } from './gr716/chip.js';
import { SAMV71 } from './samv71/chip.js';
import type { Pins } from './wires/pins.js';
import type { SerialLine } from './wires/serial-line.js';
import type { TimerOutput } from './wires/timer-output.js';

/**
 * The timers that OCEOS keeps for itself. The kernel takes its alarms straight from the host, so
 * their registers only show this. Times are system time, or Infinity while stopped.
 */
export interface SystemTimers {
  /** The kernel has a timed queue, and no driver of the application's to run it. */
  readonly timedActionsReserved: boolean;
  readonly nextTimedAction: number;
  /** When the watchdog that the directives run will bite. */
  readonly watchdogExpiry: number;
  /** The chip's own watchdog will run out at that time, unless it is fed. */
  expectReset(time: number): void;
  /** It has run out. False if the run was stopped meanwhile, and it should start again instead. */
  resetChip(): boolean;
}

export interface ChipWiring {
  readonly serial: readonly SerialLine[];
  readonly pins: Pins;
  readonly timers: SystemTimers;
  readonly timerOutputs: readonly TimerOutput[];
}

export interface Chip {
  readonly ram: readonly Extent[];
  /** The line of the timer that OCEOS keeps for timed actions. */
  readonly timerLine: number;
  readonly timerOutputs: number;
  readonly uarts: number;
  /** Bytes in each of a UART's two FIFOs. */
  readonly uartDepth: number;
  /** What turns a UART's receiver on, for a warning. */
  readonly howToReceive: string;
  createController(listener: ControllerListener): Controller;
  createDevices(wiring: ChipWiring): Device[];
}

export const CHIPS = { gr716: GR716, samv71: SAMV71 };

export type BoardName = keyof typeof CHIPS;
