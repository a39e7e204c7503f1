// Makes docs/api.md from index.ts and the comments that the compiler keeps in dist/. Run it to write the page.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseAst } from 'rolldown/parseAst';

/** What a scheme's author reads member by member. Other types are only named. */
const SPELT_OUT = [
  'SchemeDefinition',
  'Protocol',
  'SchemeNode',
  'PlanRequest',
  'Csi',
  'Mixture',
  'Complex',
  'DecodedBlock',
  'SuperposedLayer',
  'RateTarget',
  'Flow',
  'Slot',
  'Feedback',
  'FrameId',
  'Frame',
  'Codec',
  'FadingLink',
  'TestbedDefinition',
  'Round',
  'Reception',
  'Transmission',
  'Observation',
  'BlockFadingSettings',
  'TurboSettings',
];

interface Declared {
  readonly text: string;
  readonly comment: string;
  readonly isType: boolean;
}

/** The comment that ends where `source` does, as one line. */
function lastComment(source: string): string {
  if (!source.trimEnd().endsWith('*/')) return '';
  return source
    .slice(source.lastIndexOf('/**') + 3, source.lastIndexOf('*/'))
    .replace(/\s*\n\s*\*?\s*/g, ' ')
    .trim();
}

function declarationOf(name: string, module: string): Declared {
  const source = readFileSync(`dist/${module}.d.ts`, 'utf8');
  for (const statement of parseAst(source, { lang: 'dts' }).body) {
    const text = source.slice(statement.start, statement.end).replace(/^export (declare )?/, '');
    const [, kind, own] = /^(function|class|const|interface|type) (\w+)/.exec(text) ?? [];
    if (own === name)
      return {
        text,
        comment: lastComment(source.slice(0, statement.start)),
        isType: kind === 'interface' || kind === 'type',
      };
    const [, names, from] = /^(?:type )?\{(.*)\} from ['"](.*)\.js/s.exec(text) ?? [];
    if (names?.split(/\W+/).includes(name)) return declarationOf(name, `${module}/../${from}`);
  }
  throw new Error(`${module} does not declare ${name}`);
}

function entry({ text, comment, isType }: Declared): string {
  const [description, example] = comment.split(/ ?@example /);
  if (isType || text.startsWith('class')) {
    const members = text
      .replace(/^( *\/\*\*.*\*\/\n)? *(private|protected) .*\n/gm, '')
      .replaceAll('readonly ', '')
      .replaceAll('    ', '  ');
    return `\n${description}\n\n\`\`\`ts\n${members}\n\`\`\`\n`;
  }
  const signature = text
    .replace(/\/\*\*.*?\*\//gs, '')
    .replace(/^(function|const) |readonly |;$/g, '')
    .replace(/\s+/g, ' ');
  return `- \`${signature}\`${description && `  \n  ${description}`}${example ? ` For example, \`${example}\`.` : ''}`;
}

function section(source: string): string {
  const [lines, types]: string[][] = [[], []];
  for (const [, names, module] of source.matchAll(/\{([^}]*)\} from '\.\/(.*)\.js'/g)) {
    for (const [, name, alias] of names.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g)) {
      const declared = declarationOf(name, module);
      if (alias) lines.push(`- \`${alias}\` is another name for \`${name}\`.`);
      else if (declared.isType && !SPELT_OUT.includes(name)) types.push(`\`${name}\``);
      else lines.push(entry(declared));
    }
  }
  const title = source.slice(0, source.indexOf('\n'));
  return `## ${title}\n\n${lines.join('\n')}\n\n${types.length > 0 ? `Types: ${types.join(', ')}.` : ''}`;
}

export function apiReference(): string {
  const sections = readFileSync('index.ts', 'utf8').split('\n\n// ').slice(1).map(section);
  const head =
    '# API reference\n\nAll of this is imported from `coopwave`. `npm run docs` makes this page from the comments in the source.';
  return `${[head, ...sections]
    .join('\n\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim()}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync('docs/api.md', apiReference());
