import { once } from 'node:events';
import { connect } from 'node:net';
import { createMachine } from 'oceos-node';
import * as dma from 'oceos-node/dma';
import * as gr from 'oceos-node/gr716';
import * as sam from 'oceos-node/samv71';
import { describe, expect, onTestFinished, test } from 'vitest';

const RAM = 0x60000000;
const OK = dma.ECODE_EMDRV_DMADRV_OK;
const { dmadrvPeripheralSignal_NONE: NONE, dmadrvPeripheralSignal_SOFTWARE: SOFTWARE } = dma;
const { dmadrvPeripheralSignal_USART0_RXDATAV: RX, dmadrvPeripheralSignal_USART0_TXBL: TX } = dma;
const TIMER = dma.dmadrvPeripheralSignal_TIMER2_UFOF;

/** Each timer has a period of 128 µs. */
const BOARDS = {
  gr716: {
    rx: gr.APBUART0_BASE,
    tx: gr.APBUART0_BASE,
    uart: [[gr.APBUART0_BASE + gr.APBUART_CTRL, gr.APBUART_CTRL_RE | gr.APBUART_CTRL_TE]],
    timer: [
      [gr.GPTIMER0_BASE + 0x30 + gr.GPTIMER_RELOAD, 127],
      [
        gr.GPTIMER0_BASE + 0x30 + gr.GPTIMER_CTRL,
        gr.GPTIMER_CTRL_EN | gr.GPTIMER_CTRL_RS | gr.GPTIMER_CTRL_LD,
      ],
    ],
  },
  samv71: {
    rx: sam.UART0 + sam.UART_RHR,
    tx: sam.UART0 + sam.UART_THR,
    uart: [
      [sam.PMC + sam.PMC_PCER0, 1 << sam.ID_UART0],
      [sam.UART0 + sam.UART_CR, sam.UART_CR_RXEN | sam.UART_CR_TXEN],
    ],
    timer: [
      [sam.PMC + sam.PMC_PCER0, 1 << (sam.ID_TC0 + 2)],
      [
        sam.TC0 + 2 * sam.TC_CHANNEL_SIZE + sam.TC_CMR,
        sam.TC_CMR_TCCLKS_TIMER_CLOCK4 | sam.TC_CMR_CPCTRG,
      ],
      [sam.TC0 + 2 * sam.TC_CHANNEL_SIZE + sam.TC_RC, 149],
      [sam.TC0 + 2 * sam.TC_CHANNEL_SIZE + sam.TC_CCR, sam.TC_CCR_CLKEN | sam.TC_CCR_SWTRG],
    ],
  },
};

/** A started machine with channel 0 allocated. `call('Init')` is DMADRV_Init on that machine. */
function boot(options = {}, job = () => {}) {
  const machine = createMachine({ clock: 'virtual', ...options });
  onTestFinished(() => machine.close());
  const call = (name, ...args) => machine.within(() => dma[`DMADRV_${name}`](...args));
  const ask = (name) => {
    const out = {};
    expect(call(`Transfer${name}`, 0, out)).toBe(OK);
    return Object.values(out)[0];
  };
  const write = (stores) => stores.forEach(([address, value]) => machine.write32(address, value));
  machine.oceos_init({ number_of_tasks: 1, number_of_readyQ_entries: 2 });
  machine.oceos_task_create(0, 10, 10, 2, false, true, job, null, 0, 0);
  machine.oceos_init_finish();
  expect([call('Init', { channels: 2 }), call('AllocateChannel', {})]).toEqual([OK, OK]);
  return { machine, call, ask, write, ended: machine.oceos_start(0) };
}

const text = (bytes) => Buffer.from(bytes).toString();
const copy = (src, dst, len, more) => ({
  src,
  dst,
  len,
  size: 0,
  srcInc: true,
  dstInc: true,
  ...more,
});

describe.for(Object.keys(BOARDS))('on the %s', (board) => {
  const { rx, tx, uart, timer } = BOARDS[board];

  test('a UART paces what is sent, once its transmitter is on', async () => {
    const { machine, call, ask, write } = boot({ board, uart: ['0=none,100000'] });
    const recording = machine.recordOutputs();
    const message = 'more bytes than any FIFO has room for';
    call('MemoryPeripheral', 0, TX, tx, Buffer.from(message), true, message.length, 0);
    await machine.runFor(1000);
    expect(ask('RemainingCount')).toBe(message.length);
    write(uart);
    await machine.runFor(500);
    expect([ask('Active'), ask('Done')]).toEqual([true, false]);
    await machine.runFor(5000);
    expect(recording.text(0)).toBe(message);
    expect(recording.bytes.at(-1).time).toBe(1000 + 100 * message.length);
    expect([ask('Active'), ask('Done'), ask('RemainingCount')]).toEqual([false, true, 0]);
  });

  test.for(['0=none', '0=none,100000'])(
    'ping-pong on %s loses nothing under a spinning job',
    async (peer) => {
      const frames = [];
      const { machine, call, ask, write } = boot({ board, uart: [peer] }, () => {
        while (frames.length < 4);
      });
      const buffers = [new Uint8Array(3), new Uint8Array(3)];
      write(uart);
      const full = (_, n, into) => into.push(text(buffers[(n - 1) % 2])) < 4;
      call('PeripheralMemoryPingPong', 0, RX, ...buffers, rx, true, 3, 0, full, frames);
      machine.scriptInput([{ at: 10, uart: 0, bytes: 'abcdefghijklmnopqr' }]);
      await machine.runFor(3000);
      expect(frames).toEqual(['abc', 'def', 'ghi', 'jkl']);
      expect([ask('Active'), machine.summary().faults]).toEqual([false, {}]);
    },
  );

  test('a timer paces a transfer that is paused, resumed and stopped', async () => {
    const { machine, call, ask, write } = boot({ board });
    const times = [];
    const note = () => times.push(machine.oceos_time_sys_get64());
    call(
      'MemoryPeripheralPingPong',
      0,
      TIMER,
      RAM,
      Uint32Array.of(1, 2),
      Uint32Array.of(3, 4),
      true,
      2,
      2,
      note,
    );
    write(timer);
    const seen = [];
    for (const step of ['Resume', 'Pause', 'Resume', 'Stop']) {
      call(`${step}Transfer`, 0);
      await machine.runFor(3 * 128 + 1);
      seen.push(machine.read32(RAM));
    }
    expect(seen).toEqual([3, 3, 2, 2]);
    expect(times).toEqual([2 * 128, 7 * 128, 9 * 128]);
    expect([ask('Active'), ask('Done')]).toEqual([false, false]);
  });

  test('on the real clock, a socket and a timer move items while a job spins', async () => {
    const got = new Uint8Array(5);
    let ends = 0;
    const { machine, call, write, ended } = boot(
      { board, clock: 'real', uart: ['0=tcp:0'] },
      (spins) => {
        if (!spins) return;
        while (ends < 2);
        machine.oceos_exit();
      },
    );
    write([...uart, ...timer]);
    call('AllocateChannel', {});
    const [host, port] = machine.uartAddress(0).split(':');
    const peer = connect(Number(port), host).on('error', () => {});
    onTestFinished(() => peer.destroy());
    await once(peer, 'connect');
    call('PeripheralMemory', 0, RX, got, rx, true, 5, 0, () => ends++);
    call('MemoryPeripheral', 1, TIMER, RAM, Uint8Array.of(7, 8, 9), true, 3, 0, () => ends++);
    peer.write('hello');
    expect(machine.oceos_task_start(0, true)).toBe(0);
    await ended;
    expect([text(got), machine.read32(RAM)]).toEqual(['hello', 9]);
  });
});

test('linked descriptors gather into bus memory, and call back as handlers', async () => {
  const { machine, call, ask } = boot();
  const calls = [];
  machine.write32(RAM, 0xffffffff);
  const chain = [
    copy(Uint8Array.of(1), RAM + 1, 1, { link: 2, doneIfs: true }),
    copy(Uint8Array.of(9), RAM, 1),
    copy(Uint16Array.of(0x0302, 0x0504), RAM + 2, 2, { size: 1 }),
  ];
  const note = (channel, n) =>
    calls.push([channel, n, machine.oceos_init_finish(), machine.lastError()]);
  expect(call('LdmaStartTransfer', 0, { ldmaReqSel: NONE }, chain, note)).toBe(OK);
  expect([ask('CompletePending'), machine.read32(dma.DMA_BASE + dma.DMA_PENDING)]).toEqual([
    true,
    1,
  ]);
  await machine.runFor(10);
  expect([machine.read32(RAM), machine.read32(RAM + 4)]).toEqual([0x030201ff, 0x0504]);
  const inHandler = [expect.any(Number), expect.stringContaining('in a handler')];
  expect(calls).toEqual([
    [0, 1, ...inHandler],
    [0, 2, ...inHandler],
  ]);
  expect(ask('CompletePending')).toBe(false);
});

test('an endless chain that nothing paces lets time pass', async () => {
  const { machine, call } = boot();
  call('LdmaStartTransfer', 0, { ldmaReqSel: NONE }, copy(RAM, RAM + 8, 4, { link: 0 }));
  await machine.runFor(499);
  expect(machine.within(dma.dmaReport).items).toBe(640);
});

test('a register requests items, and shows what remains', () => {
  const { machine, call } = boot();
  call('MemoryPeripheral', 0, SOFTWARE, RAM, Uint8Array.of(5, 6, 7), true, 3, 0);
  machine.write32(dma.DMA_BASE + dma.DMA_REQUEST, 1);
  expect([RAM, dma.DMA_BASE + dma.DMA_REMAINING].map((at) => machine.read32(at))).toEqual([5, 2]);
});

test('a ping-pong outlives a callback that throws', async () => {
  const { machine, call } = boot();
  let last;
  const callback = (_, n) => {
    if ((last = n) < 4) throw new Error('bad frame');
    return false;
  };
  call('MemoryPeripheralPingPong', 0, NONE, RAM, RAM + 4, RAM + 8, true, 1, 2, callback);
  await expect(machine.runFor(100)).rejects.toThrow('bad frame');
  expect(last).toBe(4);
});

test('each error code has its cause', () => {
  const { machine, call } = boot();
  const refuses = (code, reason, ...args) => {
    expect(call(...args)).toBe(dma[`ECODE_EMDRV_DMADRV_${code}`]);
    expect(machine.lastError()).toMatch(new RegExp(`^DMADRV_${args[0]}: .*${reason}.*${code}`));
  };
  const good = ['PeripheralMemory', 0, SOFTWARE, new Uint8Array(4), RAM, true, 2, 1, null];
  for (const [at, value, reason] of [
    [1, 2, 'channelId'],
    [2, 0x106, 'no UART 6'],
    [2, 'rx', 'signal'],
    [3, new Uint8Array(3), 'needs 4'],
    [3, RAM + 0xfffe, 'past the end'],
    [3, gr.GPIO0_BASE, 'word of its own'],
    [3, [1, 2], 'typed array'],
    [4, 0x50000000, 'unmapped'],
    [4, RAM + 1, 'multiple of 2'],
    [6, 0, 'len'],
    [7, 4, 'size'],
    [8, 'done', 'callback'],
  ]) {
    refuses('PARAM_ERROR', reason, ...good.with(at, value));
  }
  refuses(
    'PARAM_ERROR',
    'link',
    'LdmaStartTransfer',
    0,
    { ldmaReqSel: NONE },
    copy(RAM, RAM, 1, { link: 1 }),
  );
  const misspelt = copy(RAM, RAM, 1, { doneIFS: true });
  refuses('PARAM_ERROR', 'doneIFS', 'LdmaStartTransfer', 0, { ldmaReqSel: NONE }, misspelt);
  refuses('PARAM_ERROR', 'frozen', 'TransferDone', 0, Object.freeze({}));
  refuses('PARAM_ERROR', 'not null', 'AllocateChannel', null);
  expect(call(...good)).toBe(OK);
  refuses('IN_USE', 'busy', ...good);
  refuses('ALREADY_INITIALIZED', 'already', 'Init');
  refuses('CH_NOT_ALLOCATED', 'channel 1', 'StopTransfer', 1);
  call('AllocateChannel', {});
  refuses('CHANNELS_EXHAUSTED', 'free one', 'AllocateChannel', {});
  expect(machine.within(dma.dmaReport)).toMatchObject({ allocated: 2, exhausted: 1 });
  refuses('IN_USE', 'free channel 0', 'DeInit');
  expect([call('FreeChannel', 0), call('FreeChannel', 1)]).toEqual([OK, OK]);
  refuses('ALREADY_FREED', 'channel 0', 'FreeChannel', 0);
  expect(call('DeInit')).toBe(OK);
  refuses('NOT_INITIALIZED', 'DMADRV_Init', 'AllocateChannel', {});
  expect(call('Init')).toBe(OK);
});

test('each machine and each boot has its own driver', async () => {
  const [one, other] = [boot(), boot()];
  one.machine.oceos_exit();
  await one.machine.runFor(0);
  one.machine.oceos_init({ number_of_tasks: 1 });
  expect([one.call('Init'), other.call('FreeChannel', 0)]).toEqual([OK, OK]);
  expect(one.machine.within(dma.dmaReport)).toMatchObject({ channels: 8, allocated: 0 });
});
