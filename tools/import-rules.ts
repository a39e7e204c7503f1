import { posix } from 'node:path';

/** The readers of older formats, and the adapter for a `LinkFormat`. */
const LEGACY = 'src/mac/legacy/';
/** Only these may use them. The last two take no more than a type and a slot's number. */
const LEGACY_USERS: readonly string[] = ['src/scheme-on-air.ts', 'src/scheme/scheme.ts', 'cli/reports/bursts.ts'];

/** A folder imports only from itself and from folders listed before it. */
const LAYERS: readonly string[] = [
  'src/errors.js',
  'src/limits.js',
  'src/keys.js',
  'src/combinations.js',
  'src/quantity.js',
  'src/fields.js',
  'src/ignored.js',
  'src/kernels/',
  'src/dsp/',
  'src/fec/',
  'src/modem/',
  'src/waveform/',
  'src/channel/',
  'src/mac/',
  'src/downlink/',
  'src/scheme/',
  LEGACY,
  'src/schemes/',
  'src/scheme-table.js',
  'src/scheme-on-air.js',
  'blocks/',
  'hardware/',
  'flowgraphs/',
  'modules/',
  'testbed/',
  'experiments/',
  'dashboard/',
  'cli/',
];

/** Pure mathematics, like src/ itself. */
const PURE_PACKAGES: readonly string[] = ['#kernels'];

const IMPORT = /(?<!')\b(?:from|import)\s*\(?\s*['"]([^'"\n]+)['"]/g;

const SCHEME_TABLE = 'src/scheme-table.ts';

const targetOf = (path: string, specifier: string): string =>
  posix.join(posix.dirname(path), specifier).replace(/\.js$/, '.ts');
/** `uplink` and `common` are no schemes, but what several of them share. */
const schemeOf = (path: string): string | undefined => /^src\/schemes\/([^/]+)\//.exec(path)?.[1];

function layerOf(path: string): number {
  return LAYERS.findLastIndex((layer) => path.replace(/\.ts$/, '.js').startsWith(layer));
}

/** What is wrong with the imports of the file at `path`, which is relative to the package's root. */
export function importViolations(path: string, source: string): string[] {
  const layer = layerOf(path);
  if (layer < 0) return [`${path} is in no layer; add its folder to tools/import-rules.ts`];
  return [...source.matchAll(IMPORT)].flatMap(([, specifier]) => {
    const scheme = schemeOf(targetOf(path, specifier));
    if (
      scheme &&
      scheme !== schemeOf(path) &&
      path !== SCHEME_TABLE &&
      !(['uplink', 'common'].includes(scheme) && schemeOf(path))
    )
      return [`${path} imports ${specifier}, but only ${SCHEME_TABLE} may name a particular scheme`];
    if (!specifier.startsWith('.')) {
      const impure = path.startsWith('src/') && !PURE_PACKAGES.includes(specifier);
      return impure ? [`${path} imports ${specifier}, but src/ has no I/O, RxJS or Node modules`] : [];
    }
    if (targetOf(path, specifier).startsWith(LEGACY) && !path.startsWith(LEGACY))
      return LEGACY_USERS.includes(path)
        ? []
        : [`${path} imports ${specifier}, but nothing new may depend on older formats`];
    const target = layerOf(targetOf(path, specifier));
    return target < 0 || target > layer ? [`${path} imports ${specifier}, which is not in an earlier layer`] : [];
  });
}

/** Files that import each other in a circle, types and dynamic imports included. */
export function importCircles(sources: ReadonlyMap<string, string>): string[] {
  const done = new Set<string>();
  const visit = (path: string, trail: readonly string[]): string[] => {
    if (trail.includes(path))
      return [`${[...trail.slice(trail.indexOf(path)), path].join(' imports ')}, which is a circle`];
    if (done.has(path)) return [];
    done.add(path);
    const specifiers = [...(sources.get(path) ?? '').matchAll(IMPORT)].map(([, specifier]) => specifier);
    return specifiers.flatMap((each) => (each.startsWith('.') ? visit(targetOf(path, each), [...trail, path]) : []));
  };
  return [...sources.keys()].flatMap((path) => visit(path, []));
}

/** The top-level folders that the rules cover. */
export const CHECKED_FOLDERS: readonly string[] = [...new Set(LAYERS.map((layer) => layer.split('/')[0]))];

const NAMED = /\b(?:import|export)\s+(?:type\s+)?\{([^}]*)\}\s*from\s*'([^']+)'/g;

function namesIn(list: string): string[] {
  return list.split(',').flatMap((item) => /^\s*(?:type\s+)?(\w+)/.exec(item)?.[1] ?? []);
}

/** Each name that index.ts exports, as `FILE NAME`. */
export function publicNames(index: string): Set<string> {
  return new Set(
    [...index.matchAll(NAMED)].flatMap(([, list, specifier]) =>
      namesIn(list).map((name) => `${targetOf('index.ts', specifier)} ${name}`),
    ),
  );
}

/**
 * What a file in src/schemes/ imports that a user's scheme could not. It names the file that defines each public name,
 * since index.ts would load the whole library whenever a command starts.
 */
export function privateImports(path: string, source: string, allowed: ReadonlySet<string>): string[] {
  if (!schemeOf(path)) return [];
  const isOutside = (specifier: string): boolean => !schemeOf(targetOf(path, specifier));
  const named = [...source.matchAll(NAMED)].flatMap(([, list, specifier]) =>
    isOutside(specifier) ? namesIn(list).filter((name) => !allowed.has(`${targetOf(path, specifier)} ${name}`)) : [],
  );
  const whole = [...source.replace(NAMED, '').matchAll(IMPORT)].map(([, specifier]) => specifier).filter(isOutside);
  return [
    ...named.map(
      (name) => `${path} imports ${name}, which index.ts does not export; move it into the scheme, or make it public`,
    ),
    ...whole.map((specifier) => `${path} imports all of ${specifier}; import public names one by one`),
  ];
}
