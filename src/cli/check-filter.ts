import type { FilterUnderTest } from '../conformance/filter-under-test.js';
import { withFilterUnderTest } from '../conformance/load-filter.js';
import { isAlike, measureResponse, type Response } from '../conformance/response.js';
import { type NamedResult, runSuite } from '../conformance/suite.js';
import { plotResponse } from '../system/plot.js';
import type { Reporter } from '../system/report.js';
import { withShortLocations } from '../system/source-locations.js';
import type { Run } from './run.js';
import { printJson, printLines } from './stdout.js';

const WORDS = { pass: 'ok', warn: 'warning', skip: 'n/a', fail: 'FAILED' };
const INDENT = 26;
const PLOT_ROWS = 15;
const MAX_COLUMNS = 100;
const MAX_LOG_LINES = 20;

const columns = (): number => Math.min(process.stdout.columns || 80, MAX_COLUMNS);

/** Drops repeated log lines, because the suite starts the filter dozens of times. */
function withoutRepeats(reporter: Reporter): Reporter {
  const printed = new Set<string>();
  return {
    fault: (fault) => reporter.fault(fault),
    log(line) {
      if (printed.has(line.text) || printed.size >= MAX_LOG_LINES) return;
      printed.add(line.text);
      reporter.log(line);
    },
  };
}

/** Wraps text for a terminal. In a pipe each sentence stays on one line, so that grep finds it. */
function wrapped(text: string): string[] {
  const width = Math.max(30, columns() - INDENT);
  if (!process.stdout.isTTY) return [text];
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];
}

function linesOf({ check, status, seen, advice }: NamedResult): string[] {
  const head = `  ${WORDS[status].padEnd(9)}${check}`;
  const shown = process.stdout.isTTY ? withShortLocations(seen) : seen;
  return [shown, ...(advice ? [advice] : [])]
    .flatMap(wrapped)
    .map((line, i) => (i === 0 ? head : '').padEnd(INDENT) + line);
}

function plotLines(response: Response | string): string[] {
  if (typeof response === 'string') return ['', `No frequency response: ${response}.`];
  const { curves, side, isSteady } = response;
  const plots = curves.flatMap(({ channels, points }) => [
    '',
    `Frequency response${curves.length > 1 ? `, channel ${channels.join(', ')}` : ''}`,
    ...plotResponse(points, columns() - 1, PLOT_ROWS),
  ]);
  if (side && curves.every(({ points }) => isAlike(points, side))) {
    plots.push('The side signal (L − R) has the same response.');
  } else if (side) {
    plots.push('', 'Frequency response, side signal (L − R)');
    plots.push(...plotResponse(side, columns() - 1, PLOT_ROWS));
  }
  if (isSteady) return plots;
  return [
    ...plots,
    'The response varies with level or time. The plot shows it for one soft click.',
  ];
}

async function printChecks(tested: FilterUnderTest, isJson: boolean, run: Run): Promise<void> {
  const { name } = tested.filter;
  const checks: NamedResult[] = [];
  if (!isJson) printLines([name]);
  for await (const result of runSuite(tested)) {
    checks.push(result);
    if (!isJson) printLines(linesOf(result));
  }
  const failures = checks.filter(({ status }) => status === 'fail').map(({ check }) => check);
  const runsInTime = checks.some(({ check, status }) => check === 'speed' && status === 'pass');
  const whyNot = tested.isInstrument ? 'it is an instrument' : 'it did not pass the speed check';
  const response = runsInTime && !tested.isInstrument ? await measureResponse(tested) : whyNot;
  const passed = failures.length === 0;
  if (!passed) run.messages.status = 1;
  if (isJson) {
    printJson({ name, passed, checks, response: typeof response === 'string' ? null : response });
  } else {
    const summary = passed ? `${name} passes.` : `${name} fails: ${failures.join(', ')}.`;
    printLines([...plotLines(response), '', summary]);
  }
}

/** Runs `chainplay plugins check`. */
export function checkFilter(spec: string, isJson: boolean, run: Run): Promise<void> {
  return withFilterUnderTest(spec, withoutRepeats(run.messages), (tested) =>
    printChecks(tested, isJson, run),
  );
}
