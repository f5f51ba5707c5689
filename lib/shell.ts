// `oceos-node/shell`: a command shell, on a UART or over TCP.
export * from './drivers/shell/auth-calls.js';
export {
  SHELL_EXEC_ERR,
  SHELL_EXEC_ERR_NONE,
  SHELL_OUT_ERR,
  SHELL_OUT_RTN_CODE_CONN_CLOSED,
  type Command,
  type CommandParam,
  type ShellOut,
} from './drivers/shell/commands.js';
export type { ShellCounters } from './drivers/shell/counters.js';
export type { UserHandle } from './drivers/shell/passwords.js';
export * from './drivers/shell/rights.js';
export * from './drivers/shell/shell-calls.js';
