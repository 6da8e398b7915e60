// Runs the suites named, or all: each other module of this folder, whose default export is
// async () => [{ name, value, unit, note?, peer?, ratio? }]. `peer` is what `ratio` is against.
import { readdirSync } from 'node:fs';
import { arch, cpus, loadavg, release, totalmem, type } from 'node:os';

const suites = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.js') && file !== 'run.js')
  .map((file) => file.slice(0, -'.js'.length))
  .sort();
const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !suites.includes(name));
if (unknown.length > 0) {
  console.error(`No suite is named ${unknown.join(' or ')}. There are: ${suites.join(', ')}.`);
  process.exit(2);
}

function printRow(cells) {
  console.log(`| ${cells.map((cell = '') => cell.replaceAll('|', '\\|')).join(' | ')} |`);
}

function figure(value, unit) {
  const digits =
    Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return `${value.toLocaleString('en', digits)} ${unit}`;
}

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(
  `${cpus()[0]?.model.trim()}, ${cpus().length} cores, ${memory}; ${type()} ${release()} ${arch()};`,
  `Node ${process.versions.node}; load ${loadavg()[0].toFixed(1)} at the start.\n`,
);
printRow(['Work', 'chainplay', 'Peers', 'Ratio', 'Notes']);
printRow(['---', '---:', '---', '---:', '---']);
for (const suite of asked.length > 0 ? asked : suites) {
  try {
    const { default: measure } = await import(`./${suite}.js`);
    for (const { name, value, unit, peer, ratio, note } of await measure()) {
      printRow([name, figure(value, unit), peer, ratio && `${ratio.toFixed(2)}×`, note]);
    }
  } catch (error) {
    console.error(`The suite ${suite} failed: ${error.message}`);
    process.exitCode = 1;
  }
}
