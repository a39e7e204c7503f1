// Makes the dashboard's page in dist/page/, with all that it needs, so that it loads nothing from elsewhere.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';
import { licencesOf } from './licences.js';

const FOLDER = 'dist/page';
const STYLES = ['node_modules/uplot/dist/uPlot.min.css', 'dashboard/page/page.css'];

await build({
  input: { page: 'dist/dashboard/page/main.js' },
  platform: 'browser',
  output: { dir: FOLDER, minify: true },
});
copyFileSync('dashboard/page/index.html', `${FOLDER}/index.html`);
writeFileSync(`${FOLDER}/page.css`, STYLES.map((path) => readFileSync(path, 'utf8')).join('\n'));
writeFileSync(`${FOLDER}/LICENSES.txt`, licencesOf({ uplot: 'LICENSE', protobufjs: 'LICENSE', long: 'LICENSE' }));
