// The one queue in which all passwords are set and checked, and the penalty for a wrong one.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { ShellCounters } from './counters.js';
import { KEY_BYTES, MAX_PASSWORD_BYTES, SALT_BYTES, type Hasher } from './hasher.js';

export interface UserHandle {
  readonly name: string;
}

export type Validated = (user: UserHandle | null) => void;

/** All that is kept of a password. */
export interface Secret {
  readonly salt: Buffer;
  /** Null until it has been worked out. */
  key: Buffer | null;
  /** Given out only for the right password. */
  readonly proven: UserHandle;
}

interface Request {
  readonly password: Buffer;
  /** Undefined for an unknown user. */
  readonly secret: Secret | undefined;
  /** Null if the password is being set, not checked. */
  readonly done: Validated | null;
  failed: boolean;
}

const MAX_REQUESTS = 64;
const FIRST_PENALTY = 500_000;
const LONGEST_PENALTY = 8_000_000;
const FORGIVE_AFTER = 60_000_000;

export class Passwords {
  /** When `advance` next has something to do. */
  due = Infinity;

  /** An unknown name is checked against this, so that it takes the same steps as a known one. */
  private readonly decoy = { salt: randomBytes(SALT_BYTES), key: randomBytes(KEY_BYTES) };
  private waiting: Request[] = [];
  private current: Request | null = null;
  private penalty = 0;
  private lastFailure = -Infinity;

  constructor(
    private readonly hasher: Hasher,
    private readonly counters: ShellCounters,
  ) {}

  /** Works out the key later, but ahead of any check of it. False if the queue is full. */
  set(secret: Secret, password: Buffer): boolean {
    return this.enqueue(password, secret, null);
  }

  /** False if the queue is full. */
  check(secret: Secret | undefined, password: Buffer, done: Validated): boolean {
    const fits = password.length <= MAX_PASSWORD_BYTES;
    return this.enqueue(password.subarray(0, MAX_PASSWORD_BYTES), fits ? secret : undefined, done);
  }

  /** A check that has begun still runs, so hanging up escapes no penalty. */
  cancel(done: Validated): void {
    this.waiting = this.waiting.filter((request) => request.done !== done);
  }

  advance(now: number): void {
    if (now < this.due) return;
    const { current } = this;
    if (current === null) this.beginNext(now);
    else if (current.failed) this.conclude(current, null);
    else this.collect(current, now);
  }

  close(): void {
    this.hasher.close();
  }

  private enqueue(password: Buffer, secret: Secret | undefined, done: Validated | null): boolean {
    if (this.waiting.length === MAX_REQUESTS) {
      this.counters.refusedRequests++;
      return false;
    }
    this.waiting.push({ password, secret, done, failed: false });
    if (this.current === null) this.due = 0;
    return true;
  }

  private beginNext(now: number): void {
    const request = (this.current = this.waiting.shift() ?? null);
    this.due = Infinity;
    if (request === null) return;
    this.due = this.hasher.begin(request.password, (request.secret ?? this.decoy).salt, now);
    request.password.fill(0);
  }

  private collect(request: Request, now: number): void {
    const { secret } = request;
    const key = this.hasher.finish(now);
    if (typeof key === 'number') {
      this.due = key;
    } else if (request.done === null && secret !== undefined) {
      secret.key = key;
      this.conclude(request, null);
    } else if (timingSafeEqual(key, secret?.key ?? this.decoy.key) && secret !== undefined) {
      this.counters.logins++;
      this.conclude(request, secret.proven);
    } else {
      // Only time forgives. If a success did, one known password would speed up guessing the rest.
      if (now - this.lastFailure > FORGIVE_AFTER) this.penalty = 0;
      this.penalty = Math.min(2 * this.penalty || FIRST_PENALTY, LONGEST_PENALTY);
      this.lastFailure = now;
      this.counters.failedLogins++;
      request.failed = true;
      this.due = now + this.penalty;
    }
  }

  private conclude({ done }: Request, user: UserHandle | null): void {
    this.current = null;
    this.due = this.waiting.length > 0 ? 0 : Infinity;
    done?.(user);
  }
}
