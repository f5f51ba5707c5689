import * as os from 'oceos-node';
import { expect, test } from 'vitest';
import { onBothClocks } from '../support/kernel.js';
import { BAD_CALLS, CONTEXTS, inContext, stateOf, wrongPlace } from './directive-table.js';

onBothClocks((_boot, clock) => {
  test.each(CONTEXTS)(
    '%s: a bad argument gives its status, changes nothing and logs nothing',
    async (context) => {
      const outcomes = await inContext(clock, context, (machine) => {
        const before = stateOf(machine);
        return BAD_CALLS.map(({ name, args }) => ({
          result: machine[name](...args),
          explanation: machine.lastError(),
          unchanged: stateOf(machine) === before,
        }));
      });
      const wrong = [];
      for (const [index, { name, label, where, status, refusal }] of BAD_CALLS.entries()) {
        const { result, explanation, unchanged } = outcomes[index];
        const expected = where.includes(context) ? status : wrongPlace(context);
        const explained =
          explanation.startsWith(name) && os[/(\w+)\)\.$/.exec(explanation)?.[1]] === expected;
        if ((await result) !== refusal(expected) || !explained || !unchanged)
          wrong.push({ label, expected, ...outcomes[index] });
      }
      expect(wrong).toEqual([]);
    },
  );
});
