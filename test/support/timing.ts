const ATTEMPTS = 3;

/**
 * For a test with a tolerance on wall-clock time, which a busy computer can miss. `run` makes all other assertions
 * itself, and their failure is final. It returns the timing assertions, and only if those fail is it run again.
 */
export function retryTiming(run: () => () => void) {
  for (let attempt = 1; ; attempt++) {
    const checkTiming = run();
    try {
      checkTiming();
      return;
    } catch (error) {
      if (attempt === ATTEMPTS) throw error;
    }
  }
}
