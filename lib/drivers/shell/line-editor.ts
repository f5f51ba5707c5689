// Gathers typed bytes into a line of bounded length.
import type { ByteRing } from '../../board/wires/byte-ring.js';
import { safepoint } from '../../cpu/pending.js';
import type { ShellCounters } from './counters.js';

const [BACKSPACE, LF, CR, SPACE, DELETE] = [0x08, 0x0a, 0x0d, 0x20, 0x7f];
const UNPRINTABLE = '?'.charCodeAt(0);
const RUB_OUT = Uint8Array.of(BACKSPACE, SPACE, BACKSPACE);

type Echo = (bytes: Uint8Array) => void;

export class LineEditor {
  private readonly line: Buffer;
  private length = 0;
  private tooLong = false;
  private afterCr = false;

  constructor(
    maxLine: number,
    private readonly counters: ShellCounters,
  ) {
    this.line = Buffer.alloc(maxLine);
  }

  /** Reads as far as the end of a line, and returns whether it got there. */
  read(input: ByteRing, echo: Echo | null): boolean {
    while (input.size > 0) {
      safepoint();
      const byte = input.bytes[input.start];
      // It may be part of a password.
      input.bytes[input.start] = 0;
      input.discard(1);
      const secondHalf = byte === LF && this.afterCr;
      this.afterCr = byte === CR;
      if (secondHalf) continue;
      if (byte === CR || byte === LF) return true;
      if (byte === BACKSPACE || byte === DELETE) this.erase(echo);
      else this.append(byte, echo);
    }
    return false;
  }

  /** The line, or null if it was too long. The next begins empty. */
  take(): string | null {
    const text = this.tooLong ? null : this.line.toString('utf8', 0, this.length);
    this.clear();
    return text;
  }

  clear(): void {
    this.line.fill(0);
    this.length = 0;
    this.tooLong = false;
  }

  private append(byte: number, echo: Echo | null): void {
    if (this.length < this.line.length) {
      this.line[this.length++] = byte;
      echo?.(Uint8Array.of(byte >= SPACE && byte < DELETE ? byte : UNPRINTABLE));
    } else if (!this.tooLong) {
      this.tooLong = true;
      this.counters.longLines++;
    }
  }

  /** One character, with all its bytes of UTF-8. */
  private erase(echo: Echo | null): void {
    while (this.length > 0) {
      echo?.(RUB_OUT);
      if ((this.line[--this.length] & 0xc0) !== 0x80) return;
    }
  }
}
