/** A run's outcome in words. */
import { counted } from '../../../gatt-db/input/counted.ts';
import { printable } from '../../../gatt-db/input/input-error.ts';
import { shellWord } from '../../io/shell-word.ts';
import type { VerdictReport } from '../../world/core/verdict-report.ts';
import type { Outcome } from './run.ts';

/** The lines of a command that a shell reads back as these very words. Only the first can be indented. */
export function commandLines(words: readonly string[]): string[] {
  return `  ${words.map(shellWord).join(' ')}`.split('\n');
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${printable(line)}`);
}

/** What was said last: on the serial lines, and by the program if that was captured. */
export function evidenceLines({ lastExchanges, output }: Outcome): string[] {
  const printed = output.trimEnd();
  return [
    ...(lastExchanges.length > 0
      ? ['The last exchanges:', ...indented(lastExchanges)]
      : ['Nothing was sent to or from a device.']),
    ...(printed ? ["The end of the program's output:", ...indented(printed.split(/\r?\n/))] : []),
  ];
}

export function failureReport(outcome: Outcome, repeat: readonly string[]): string[] {
  return [
    ...indented(outcome.failures),
    // The program's output has been shown.
    ...evidenceLines({ ...outcome, output: '' }),
    `The seed was ${outcome.seed}. To repeat the run:`,
    ...commandLines(repeat),
  ];
}

export function mistakeLines({ mistakes }: VerdictReport): string[] {
  return indented(mistakes.map(({ node, rule, why }) => `${node} (${rule}): ${why}`));
}

export function strikeLines({ faults }: VerdictReport): string[] {
  return indented(
    faults.map(
      ({ name, strikes }) =>
        `${name} ${strikes === 0 ? 'never struck' : `struck ${counted(strikes, 'time')}`}`,
    ),
  );
}

/** What is said of a run ahead of whether it passed. */
export function remarkLines(report: VerdictReport, strict: boolean): string[] {
  const { mistakes, faults, warnings } = report;
  return [
    ...(mistakes.length > 0 && !strict
      ? ['vgecko: the host made mistakes, which --strict would fail:', ...mistakeLines(report)]
      : []),
    ...(faults.length > 0 ? ['vgecko: the faults:', ...strikeLines(report)] : []),
    ...warnings.map((warning) => `vgecko: warning: ${printable(warning)}`),
  ];
}
