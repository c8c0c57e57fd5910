/** Which faults a sweep tries at each transfer of the baseline run. */
import type { Board } from '../../board/board.js';
import { type Fault, FAULT_KINDS, formatFault } from '../../board/faults/fault.js';
import { formatTransaction, isRead, type Transaction } from '../../i2c/transaction.js';
import { plural } from '../../sim/units.js';
import type { Case, Scope, CaseList } from '../kind.js';
import { canClearBus, isScenario, type Subject } from '../subject.js';

const BITS = [7, 6, 5, 4, 3, 2, 1, 0];
/** Any bus clear gives at least this many. */
const CLOCKS_TO_FREE = 8;

function faultsAt({ messages }: Transaction, subject: Subject): Fault[] {
  const bytes = messages.flatMap((message) =>
    message.frames.map(({ ack }, index) => ({ taken: ack && (index === 0 || !isRead(message)) })),
  );
  const atEachBit = (kind: 'flip' | 'reset'): Fault[] =>
    bytes.flatMap((_, byte) => BITS.map((bit) => ({ kind, byte, bit })));
  return [
    ...bytes.flatMap(({ taken }, byte) => (taken ? [{ kind: 'nack' as const, byte }] : [])),
    ...atEachBit('flip'),
    { kind: 'stuck-sda', clocks: CLOCKS_TO_FREE, tries: canClearBus(subject) ? undefined : 1 },
    { kind: 'stuck-sda' },
    ...atEachBit('reset'),
    { kind: 'missing' },
  ];
}

/** Whether a transfer is neither the first nor the last of a run of identical NACKed attempts. */
function isMidPoll(texts: readonly string[], index: number): boolean {
  const text = texts[index] ?? '';
  return text === texts[index - 1] && text === texts[index + 1] && / N P$/.test(text);
}

function notesOn(cases: readonly Case[], skipped: number): string[] {
  if (cases.length === 0)
    return ['The run makes no transfer that these faults apply to, so none was tried.'];
  if (skipped === 0) return [];
  return [
    `Left out: ${plural(skipped, 'transfer')} in the middle of polls. --every-poll tries those too.`,
  ];
}

export function listFaultCases(board: Board, subject: Subject, scope: Scope): () => CaseList<null> {
  const { faults: kinds = FAULT_KINDS, everyPoll = isScenario(subject) } = scope;
  const transactions: Transaction[] = [];
  const { bus } = board;
  let byMaster = false;
  bus.monitor.opened.on(() => (byMaster = !bus.masterSda));
  bus.monitor.transactions.on((transaction) => byMaster && transactions.push(transaction));
  return () => {
    const texts = transactions.map(formatTransaction);
    const chosen = [...transactions.entries()].filter(
      ([index]) => everyPoll || !isMidPoll(texts, index),
    );
    const cases = FAULT_KINDS.filter((kind) => kinds.includes(kind)).flatMap((kind) =>
      chosen.flatMap(([index, transaction]) =>
        faultsAt(transaction, subject)
          .filter((fault) => fault.kind === kind)
          .map((fault): Case => ({
            id: formatFault({ ...fault, transfer: index + 1 }),
            ordinal: index + 1,
            span: { fromNs: transaction.timeNs, toNs: transaction.endNs },
          })),
      ),
    );
    return { cases, notes: notesOn(cases, transactions.length - chosen.length), data: null };
  };
}
