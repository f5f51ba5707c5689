// The kernel's refusals name the arguments of the plain directives, which a declaration does not have.

const PHRASES = [
  ['timed_actions_queue_size', 'timedOutputs'],
  ['raise number_of_readyQ_entries', 'declare fewer jobs'],
  ['jobs_max jobs', 'all the jobs that it was declared with'],
  ['pending_size', 'waiters'],
  ['roll_over', 'rollOver'],
  ['created with use_timeout', 'declared with timeouts: true'],
  ['in main between oceos_init_finish and oceos_start', 'in setup'],
  ['oceos_init was given', 'app.run was given'],
] as const;

export function inDeclaredTerms(text: string): string {
  return PHRASES.reduce((result, [plain, declared]) => result.replace(plain, declared), text);
}
