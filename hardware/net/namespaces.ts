// Looks for a network interface in Linux's other network namespaces, as far as this process may see them.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

const IP_TIMEOUT_MS = 2000;

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function processSees(pid: string, name: string): boolean {
  try {
    return readFileSync(`/proc/${pid}/net/dev`, 'utf8')
      .split('\n')
      .some((line) => line.trimStart().startsWith(`${name}:`));
  } catch {
    return false;
  }
}

/** A namespace that has an interface of this name, if this process's own has none. */
function otherNamespaceWith(name: string): string | undefined {
  if (processSees('self', name)) return undefined;
  // One that `ip netns` made may have no process in it.
  const named = entriesOf('/run/netns').find(
    (each) => spawnSync('ip', ['-n', each, 'link', 'show', 'dev', name], { timeout: IP_TIMEOUT_MS }).status === 0,
  );
  const pid = named ? undefined : entriesOf('/proc').find((each) => /^\d+$/.test(each) && processSees(each, name));
  return named ?? (pid && `that of process ${pid}`);
}

/** A warning, if the user probably means an interface that this process cannot reach. Two hosts may also have one name. */
export function interfaceElsewhere(name: string): string | undefined {
  const namespace = otherNamespaceWith(name);
  return (
    namespace &&
    `the interface ${name} is in another network namespace (${namespace}), and one that is made here has no address; ` +
      'to use that one, move it only after the node has started, or start the node in that namespace'
  );
}
