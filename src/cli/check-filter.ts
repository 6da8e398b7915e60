import { withSubject } from '../conformance/load-subject.js';
import { measureResponse, type Response } from '../conformance/response.js';
import type { Subject } from '../conformance/subject.js';
import { type Result, runSuite } from '../conformance/suite.js';
import { plotResponse } from '../system/plot.js';
import type { Reporter } from '../system/report.js';
import type { Run } from './run.js';
import { printJson, printLines } from './stdout.js';

const WORDS = { pass: 'ok', warn: 'warning', skip: 'n/a', fail: 'FAILED' };
const INDENT = 26;
const PLOT_ROWS = 15;
const MOST_COLUMNS = 100;
const MOST_LOG_LINES = 20;

const columns = (): number => Math.min(process.stdout.columns || 80, MOST_COLUMNS);

/** The suite starts the filter dozens of times, and each start would say the same again. */
function withoutRepeats(reporter: Reporter): Reporter {
  const told = new Set<string>();
  return {
    fault: (fault) => reporter.fault(fault),
    log(line) {
      if (told.has(line.text) || told.size >= MOST_LOG_LINES) return;
      told.add(line.text);
      reporter.log(line);
    },
  };
}

/** For a terminal only: elsewhere a sentence stays on one line, to be searched for. */
function wrapped(text: string): string[] {
  const width = Math.max(30, columns() - INDENT);
  if (!process.stdout.isTTY) return [text];
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];
}

function linesOf({ check, status, seen, advice }: Result): string[] {
  const head = `  ${WORDS[status].padEnd(9)}${check}`;
  return [seen, ...(advice ? [advice] : [])]
    .flatMap(wrapped)
    .map((line, i) => (i === 0 ? head : '').padEnd(INDENT) + line);
}

function picturesOf(response: Response | string): string[] {
  if (typeof response === 'string') return ['', `No frequency response: ${response}.`];
  const { curves, isSteady } = response;
  const pictures = curves.flatMap(({ channels, points }) => [
    '',
    `Frequency response${curves.length > 1 ? `, channel ${channels.join(', ')}` : ''}`,
    ...plotResponse(points, columns() - 1, PLOT_ROWS),
  ]);
  if (isSteady) return pictures;
  return [...pictures, 'It varies with level or time; this is what one soft click met.'];
}

async function examine(subject: Subject, isJson: boolean, run: Run): Promise<void> {
  const { name } = subject.filter;
  const checks: Result[] = [];
  if (!isJson) printLines([name]);
  for await (const result of runSuite(subject)) {
    checks.push(result);
    if (!isJson) printLines(linesOf(result));
  }
  const failures = checks.filter(({ status }) => status === 'fail').map(({ check }) => check);
  const runsInTime = checks.some(({ check, status }) => check === 'speed' && status === 'pass');
  const whyNot = subject.isInstrument ? 'it is an instrument' : 'it does not run well enough';
  const response = runsInTime && !subject.isInstrument ? await measureResponse(subject) : whyNot;
  const passed = failures.length === 0;
  if (!passed) run.messages.status = 1;
  if (isJson) {
    printJson({ name, passed, checks, response: typeof response === 'string' ? null : response });
  } else {
    const summary = passed ? `${name} passes.` : `${name} fails: ${failures.join(', ')}.`;
    printLines([...picturesOf(response), '', summary]);
  }
}

/** `plugins check`. */
export function checkFilter(spec: string, isJson: boolean, run: Run): Promise<void> {
  return withSubject(spec, withoutRepeats(run.messages), (subject) =>
    examine(subject, isJson, run),
  );
}
