// A C program without its own `application_init` gets a kernel that fits what it creates.
import { join } from 'node:path';
import { expect } from 'vitest';
import { testC } from '../support/c.js';
import { scratch } from '../support/command.js';
import { bareMachine } from '../support/kernel.js';

const MAIN = `#include "oceos.h"
static void nothing(void *ptr) {}
int main(void) {
  application_init();
  for (int id = 0; id < 2; id++) oceos_task_create(id, 9, 9, 3, FALSE, TRUE, nothing, nothing, 0, 0);
  for (int id = 0; id < 3; id++) oceos_mutex_create(id, 9);
  oceos_sem_create(0, 1, 0, 5, TRUE);
  oceos_init_finish();
  return oceos_start(fixed_data, 0, 0);
}`;

testC('the sizes are those of what main creates', { timeout: 60_000 }, async () => {
  const machine = bareMachine({ clock: 'virtual' });
  await machine.load(join(scratch({ 'main.c': MAIN }), 'main.c'));
  const [tasks, mutexes, semaphores, queues, timed, ready] = machine.area('fixed').subarray(2);
  expect({ tasks, mutexes, semaphores, queues, timed, ready }).toEqual({
    tasks: 2,
    mutexes: 3,
    semaphores: 1,
    queues: 0,
    timed: 255,
    ready: 6,
  });
});
