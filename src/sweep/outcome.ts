/** Checks one boot of a sweep. Boots in which the same thing went wrong get the same summary. */
import type { Board } from '../board/board.js';
import { isFatal } from '../board/verdict.js';
import type { Chip } from '../chips/chip.js';
import { type Snapshot, snapshotOf, storedDifferences } from '../chips/snapshot.js';
import { located } from '../report/run-result.js';
import { type Finding, nameOf } from '../rules/findings.js';
import { lastLines } from '../run/output-tail.js';
import { formatPlace } from '../sim/errors.js';
import type { Boot } from './boot.js';

/** `warn`: nothing failed, but the chips ended in a different state from the baseline run. */
export type Status = 'pass' | 'warn' | 'fail';

export interface Outcome {
  readonly status: Status;
  /** Cases are grouped by this and the status, so it has no times in it. */
  readonly summary: string;
  /** The rules that fired, except those below. */
  readonly findings: readonly string[];
  /** The rules that the fault itself caused, which do not count against the firmware. */
  readonly excused: readonly string[];
  /** The messages in full. */
  readonly details: readonly string[];
  /** The end of what the program printed. */
  readonly output?: string;
  /** How many lines it printed before that. */
  readonly earlierLines?: number;
  /** Set if it fails only because the sweep is strict. */
  readonly strict?: true;
}

/** What the chips hold, by id. */
type ChipStates = ReadonlyMap<string, Snapshot>;

export const chipStatesOf = ({ chips }: Board): ChipStates =>
  new Map(chips.map((chip) => [chip.id, snapshotOf(chip)]));

export interface Criteria {
  /** What the chips held before and after the baseline run. Without it, nothing is compared. */
  readonly baseline?: { readonly before: ChipStates; readonly after: ChipStates };
  /** Whether the injected fault is itself the cause of a finding. */
  readonly causedByFault?: (finding: Finding) => boolean;
  /** No firmware could have got the values right, and this one did not claim to. */
  readonly unrecoverable?: boolean;
}

interface Issue {
  readonly status: Status;
  /** Empty if it is only a detail. */
  readonly brief: string;
  readonly detail?: string;
  /** Without `strict` it would not fail. */
  readonly strict?: boolean;
}

const OUTPUT_LINES = 20;
const WORST_FIRST = ['fail', 'warn', 'pass'] as const;

function endingIssues({ ending }: Boot, unrecoverable = false): Issue[] {
  const { how, brief = '', problem: detail } = ending;
  if (how === 'crashed') return [{ status: 'fail', brief, detail }];
  return how === 'gave-up' ? [{ status: unrecoverable ? 'pass' : 'fail', brief }] : [];
}

/** Only the first failure names the outcome, since the others mostly follow from it. */
function failureIssues({ board, endingFailures }: Boot): Issue[] {
  const failures = board.failures.all.filter((failure) => !endingFailures.includes(failure));
  return failures.map((failure, index) => {
    const { file, line, message } = failure;
    const brief =
      file !== undefined && line !== undefined
        ? `fails at ${formatPlace({ file, line })}`
        : message.replace(/^expected (.*?), got .*/, 'fails to meet $1');
    const times = failure.count ? ` (${failure.count} times)` : '';
    const detail = located(failure, message + times);
    const strict = failure.kind === 'unchecked';
    return { status: 'fail', brief: index === 0 ? brief : '', detail, strict };
  });
}

function findingIssue(finding: Finding, strict = false): Issue {
  const rule = nameOf(finding);
  const status = isFatal(finding, strict) ? 'fail' : 'pass';
  const times = finding.count > 1 ? ` (${finding.count} times)` : '';
  const detail = located(finding, `${rule}: ${finding.message}${times}`);
  return { status, brief: rule, detail, strict: !isFatal(finding) };
}

type Difference = Omit<Issue, 'status'>;

function storedDifference(chip: Chip, { baseline, unrecoverable }: Criteria): Difference[] {
  const now = chip.parts.nvm?.bytes ?? [];
  const [old = [], right = []] = [baseline?.before, baseline?.after].map(
    (all) => all?.get(chip.id)?.nvm?.bytes,
  );
  const differing = storedDifferences(chip, now, right);
  const wrong = differing.find((one) => one.in(now) !== one.in(old));
  const first = wrong ?? (unrecoverable ? undefined : differing[0]);
  if (!first) return [];
  const more = differing.length > 1 ? ` ${differing.length - 1} more differ too.` : '';
  const detail = `${first.signal} is ${first.in(now)}, and was ${first.in(right)} after the baseline run.${more}`;
  return [{ brief: wrong ? 'leaves a wrong value in NVM' : 'loses its store', detail }];
}

function settingDifferences(chip: Chip, { baseline, unrecoverable }: Criteria): Difference[] {
  const right = baseline?.after.get(chip.id)?.settings ?? [];
  const brief = `ends on another ${chip.parts.code ? 'code' : 'setting'}`;
  return snapshotOf(chip).settings.flatMap(({ signal, value }, index) =>
    unrecoverable || value === right[index]?.value
      ? []
      : [
          {
            brief,
            detail: `${signal} is ${value}, and was ${right[index]?.value} after the baseline run.`,
          },
        ],
  );
}

const differences = ({ chips }: Board, criteria: Criteria): Difference[] =>
  criteria.baseline
    ? [storedDifference, settingDifferences].flatMap((find) =>
        chips.flatMap((chip) => find(chip, criteria)),
      )
    : [];

function issuesOf(boot: Boot, criteria: Criteria, findings: readonly Finding[]): Issue[] {
  const { board, hang } = boot;
  const { strict } = board.settings;
  if (hang !== undefined) return [{ status: 'fail', brief: 'hangs', detail: hang }];
  return [
    ...endingIssues(boot, criteria.unrecoverable),
    ...(criteria.unrecoverable ? [] : failureIssues(boot)),
    ...differences(board, criteria).map((difference) => ({
      ...difference,
      status: strict ? ('fail' as const) : ('warn' as const),
      strict,
    })),
    ...findings.map((finding) => findingIssue(finding, strict)),
  ];
}

/** `good` is what the summary begins with if nothing went wrong. */
export function outcomeOf(boot: Boot, criteria: Criteria, good = 'passes'): Outcome {
  const { board, ending } = boot;
  // How far a hung boot got can depend on the machine, so nothing else about it is kept.
  const hung = boot.hang !== undefined;
  const raised = board.findings.all.filter(({ allowed }) => !allowed && !hung);
  const excused = raised.filter((finding) => criteria.causedByFault?.(finding));
  const findings = raised.filter((finding) => !excused.includes(finding));
  const issues = issuesOf(boot, criteria, findings);
  const status = WORST_FIRST.find((level) => issues.some((each) => each.status === level));
  const passed = status === undefined || status === 'pass';
  const briefs = new Set([passed ? good : '', ...issues.map(({ brief }) => brief)]);
  const fatal = issues.filter((each) => each.status === 'fail');
  return {
    status: status ?? 'pass',
    summary: [...briefs].filter(Boolean).join(', '),
    findings: [...new Set(findings.map(nameOf))],
    excused: [...new Set(excused.map(nameOf))],
    details: issues.flatMap(({ detail }) => detail ?? []),
    ...(!hung && lastLines(ending, OUTPUT_LINES)),
    ...(fatal.length > 0 && fatal.every(({ strict }) => strict) && { strict: true }),
  };
}
