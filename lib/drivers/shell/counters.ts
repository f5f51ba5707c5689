// What a shell counts.
export class ShellCounters {
  connections = 0;
  /** Those that came while every place was taken. */
  refusedConnections = 0;
  timeouts = 0;
  commands = 0;
  /** Those whose user lacked the right. */
  deniedCommands = 0;
  longLines = 0;
  /** Answers that did not fit the output buffer. */
  cutOutputs = 0;
  logins = 0;
  failedLogins = 0;
  /** Users and checks of passwords for which there was no room. */
  refusedRequests = 0;
}
