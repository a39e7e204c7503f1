const lastActs: (() => Promise<void>)[] = [];

/** `act` runs if the command is interrupted, before the process ends. */
export function onInterrupt(act: () => Promise<void>): void {
  lastActs.push(act);
}

/** On a signal, tidies up and then dies of it, as the shell expects. A second one kills at once. */
export function handleInterrupts(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, async () => {
      await Promise.allSettled(lastActs.map((act) => act()));
      (await import('../hardware/files/output.js')).discardUnfinishedOutputs();
      process.kill(process.pid, signal);
    });
  }
}
