import { counted, grouped } from '../text/count.ts';
import type { RandomnessReport, RandomnessStatistic, RandomnessTestResult } from './report.ts';

const SMALLEST_DECIMAL = 1e-6;

function formatPValue(value: number): string {
  return value > 0 && value < SMALLEST_DECIMAL ? value.toExponential(1) : value.toFixed(6);
}

function lowest(statistics: readonly RandomnessStatistic[], figure: keyof RandomnessStatistic): number {
  return Math.min(...statistics.map((statistic) => statistic[figure] ?? Number.NaN).map(Number));
}

function outcome({ status, reason, statistics }: RandomnessTestResult): string {
  if (status === 'skipped') return `skipped, ${reason}`;
  if (status === 'passed') return status;
  const failed = statistics.filter(({ failures }) => failures.length > 0);
  const checks = [...new Set(failed.flatMap(({ failures }) => failures))].join(', ');
  const which = failed.length === 1 ? failed[0].label : `${failed.length} of ${statistics.length}`;
  return `FAILED: ${checks}${which === undefined ? '' : ` (${which})`}`;
}

/** Each cell shows the worst of the test's statistics. */
function figures({ statistics, streams }: RandomnessTestResult): string[] {
  if (streams === 0) return ['', '', '', ''];
  const uniformity = lowest(statistics, 'uniformity');
  return [
    String(statistics.length),
    formatPValue(lowest(statistics, 'lowestPValue')),
    `${lowest(statistics, 'passedStreams')}/${streams}`,
    Number.isNaN(uniformity) ? '-' : formatPValue(uniformity),
  ];
}

function table({ tests, streams }: RandomnessReport): string[] {
  const shown = (cells: string[]): string[] => (streams === 1 ? cells.slice(0, 2) : cells);
  const rows = [
    ['Test', ...shown(['Values', 'Lowest p', 'Proportion', 'Uniformity']), 'Result'],
    ...tests.map((test) => [test.name, ...shown(figures(test)), outcome(test)]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 || column === widths.length - 1 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

/** What a reader who knows NIST's suite would otherwise take for a failure. */
function nearMisses({ tests, streams, verdict }: RandomnessReport): string[] {
  const statistics = tests.flatMap((test) => test.statistics);
  const misses = statistics.filter((each) => (streams === 1 ? each.passedStreams === 0 : !each.withinNistBounds));
  if (misses.length === 0) return [];
  const what = streams === 1 ? 'P-values below 0.01' : 'Statistics outside the bounds of SP 800-22, 4.2';
  const comfort = verdict === 'failed' ? '' : ' Among so many, a good source has a few.';
  return [`${what}: ${misses.length} of ${statistics.length}.${comfort}`];
}

function conclusion({ tests, verdict }: RandomnessReport): string {
  const count = (wanted: string): number => tests.filter(({ status }) => status === wanted).length;
  const counts = `${count('passed')} tests passed, ${count('failed')} failed, ${count('skipped')} skipped`;
  return `${verdict.toUpperCase()}: ${counts}.${verdict === 'incomplete' ? ' Clause 6.3 asks for all 15.' : ''}`;
}

/** The report as a table for people. */
export function formatRandomnessReport(report: RandomnessReport): string {
  const unused = report.unusedBits === 0 ? '' : `; ${counted(report.unusedBits, 'bit')} at the end not used`;
  const title = `NIST SP 800-22 on ${counted(report.streams, 'stream')} of ${grouped(report.streamBits)} bits${unused}`;
  return `${[title, '', ...table(report), '', ...nearMisses(report), conclusion(report)].join('\n')}\n`;
}
