const lastActs: (() => Promise<void>)[] = [];
const stop = new AbortController();
let announceEnd = (): void => {};
const commandEnded = new Promise<void>((resolve) => {
  announceEnd = resolve;
});

/** `act` runs if the command is interrupted, before the process ends. */
export function onInterrupt(act: () => Promise<void>): void {
  lastActs.push(act);
}

/** For a command that ends in good order once this is raised. An interrupt then waits for it. */
export function interruptSignal(): AbortSignal {
  onInterrupt(() => commandEnded);
  return stop.signal;
}

/** After an interrupt this never returns, so that the process dies of its signal. */
export async function endCommand(): Promise<void> {
  announceEnd();
  if (stop.signal.aborted) await new Promise(() => {});
}

/** On a signal, tidies up and then dies of it, as the shell expects. The same one again kills at once. */
export function handleInterrupts(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, async () => {
      stop.abort();
      await Promise.allSettled(lastActs.map((act) => act()));
      (await import('../hardware/files/output.js')).discardUnfinishedOutputs();
      process.kill(process.pid, signal);
    });
  }
}
