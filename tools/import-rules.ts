import { posix } from 'node:path';

/** A folder imports only from itself and from folders listed before it. */
const LAYERS: readonly string[] = [
  'src/errors.js',
  'src/quantity.js',
  'src/fields.js',
  'src/ignored.js',
  'src/kernels/',
  'src/dsp/',
  'src/fec/',
  'src/modem/',
  'src/burst/',
  'src/channel/',
  'src/transport/',
  'src/hierarchical/',
  'src/schemes/',
  'blocks/',
  'hardware/',
  'flowgraphs/',
  'testbed/',
  'experiments/',
  'dashboard/',
  'cli/',
];

/** Pure mathematics, like src/ itself. */
const PURE_PACKAGES: readonly string[] = ['#kernels', 'fft.js'];

const IMPORT = /\b(?:from|import)\s*\(?\s*['"]([^'"\n]+)['"]/g;

function layerOf(path: string): number {
  return LAYERS.findIndex((layer) => path.replace(/\.ts$/, '.js').startsWith(layer));
}

/** What is wrong with the imports of the file at `path`, which is relative to the package's root. */
export function importViolations(path: string, source: string): string[] {
  const layer = layerOf(path);
  if (layer < 0) return [`${path} is in no layer; add its folder to tools/import-rules.ts`];
  return [...source.matchAll(IMPORT)].flatMap(([, specifier]) => {
    if (!specifier.startsWith('.')) {
      const impure = path.startsWith('src/') && !PURE_PACKAGES.includes(specifier);
      return impure ? [`${path} imports ${specifier}, but src/ has no I/O, RxJS or Node modules`] : [];
    }
    const target = layerOf(posix.join(posix.dirname(path), specifier));
    return target < 0 || target > layer ? [`${path} imports ${specifier}, which is not in an earlier layer`] : [];
  });
}

/** The top-level folders that the rules cover. */
export const CHECKED_FOLDERS: readonly string[] = [...new Set(LAYERS.map((layer) => layer.split('/')[0]))];
