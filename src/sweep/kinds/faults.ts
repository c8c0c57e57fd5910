import type { Board } from '../../board/board.js';
import { type Fault, formatFault, parseFault } from '../../board/faults/fault.js';
import type { RuleName } from '../../rules/catalogue.js';
import type { Finding } from '../../rules/findings.js';
import { InputError, quote } from '../../sim/errors.js';
import { ms } from '../../sim/units.js';
import { Boot } from '../boot.js';
import type { Context, Kind } from '../kind.js';
import { laterBoot, withoutStoreCounts } from '../later-boot.js';
import { outcomeOf, type Outcome } from '../outcome.js';
import { canClearBus, isScenario, type Subject } from '../subject.js';
import { listFaultCases } from './fault-cases.js';

const RESTART_NS = ms(1);
const CLOCKS_OF_A_CLEAR = 9;

/** A NACKed transfer was never retried. */
const NEVER_RETRIED: readonly RuleName[] = ['write-while-busy', 'too-early', 'store-refused'];
/** What no firmware can avoid once its chip is out of reach. */
const UNREACHABLE: readonly RuleName[] = [...NEVER_RETRIED, 'bus-stuck', 'missing-stop'];

const NAMES = {
  nack: 'a NACK',
  flip: 'a flipped bit',
  'stuck-sda': 'SDA stuck low',
  reset: 'a master reset',
  missing: 'a missing chip',
  clear: 'no fault',
};

const isPermanent = ({ kind, forNs, clocks, tries }: Fault): boolean =>
  (kind === 'missing' || kind === 'stuck-sda') && (forNs ?? clocks ?? tries) === undefined;

/** The time from the START to the STOP of the transfer that a fault hits. */
class FaultWindow {
  fromNs = Infinity;
  private toNs = Infinity;

  constructor({ faults, bus, clock }: Board, fault: Fault, onFired: () => void) {
    faults.fired.on((fired) => {
      if (fired !== fault) return;
      this.fromNs = bus.monitor.current?.timeNs ?? clock.now;
      onFired();
    });
    bus.monitor.transactions.on(() => {
      // A chip with a wide spike filter acts on the STOP after the monitor has seen it.
      if (this.fromNs <= clock.now && this.toNs === Infinity)
        this.toNs = Math.max(clock.now, bus.seenByNs);
    });
  }

  covers({ timeNs }: Finding): boolean {
    return timeNs >= this.fromNs && timeNs <= this.toNs;
  }
}

/** Releases the wires, as the reset does. A Linux adapter clears the bus for its programs. */
function restart(board: Board, subject: Subject): void {
  const { master, bus } = board;
  master.letGo();
  board.fault({ kind: 'clear' });
  board.wait(RESTART_NS);
  if (canClearBus(subject)) return;
  for (let clock = 0; clock < CLOCKS_OF_A_CLEAR && !bus.sda; clock++) master.stop();
}

function causedByFault({ board }: Boot, subject: Subject, fault: Fault, window: FaultWindow) {
  return (finding: Finding): boolean => {
    // A scenario plays each of its lines whole, whatever the answers. A program has a choice.
    const ignoresAnswers = isScenario(subject);
    if (isPermanent(fault)) return ignoresAnswers || UNREACHABLE.includes(finding.rule);
    if (finding.rule === 'ignored-nack' && fault.kind !== 'reset') return ignoresAnswers;
    // Finding the bus stuck is not a mistake, but leaving it stuck is.
    if (finding.rule === 'bus-stuck') return !board.bus.held;
    // A reset leaves no STOP, so on the wire its transfer runs on into the next boot's first.
    if (fault.kind === 'reset' && NEVER_RETRIED.includes(finding.rule)) return false;
    return window.covers(finding);
  };
}

async function runFault(context: Context, fault: Fault): Promise<Outcome> {
  // Firmware that repairs these may well store a second time.
  const mayStoreAgain = fault.kind === 'flip' || fault.kind === 'reset';
  const subject = mayStoreAgain ? withoutStoreCounts(context.subject) : context.subject;
  const boot = new Boot(subject, context);
  const { board } = boot;
  const window = new FaultWindow(board, fault, () => fault.kind === 'reset' && boot.reset());
  boot.arrange((each) => each.fault(fault));
  await boot.boot();
  if (boot.ending.how === 'interrupted' && boot.hang === undefined) {
    restart(board, subject);
    await boot.boot(laterBoot(subject).firmware);
  }
  boot.finish();
  const permanent = isPermanent(fault);
  const unrecoverable = permanent && boot.ending.how !== 'succeeded';
  const criteria = {
    ...context,
    unrecoverable,
    causedByFault: causedByFault(boot, subject, fault, window),
  };
  const good = window.fromNs === Infinity ? 'never strikes' : unrecoverable ? 'ends' : 'recovers';
  const outcome = outcomeOf(boot, criteria, good);
  const name = `${NAMES[fault.kind]}${permanent && fault.kind === 'stuck-sda' ? ' permanently' : ''}`;
  const summary = `${name}: ${outcome.summary}`;
  if (window.fromNs !== Infinity || outcome.status !== 'pass') return { ...outcome, summary };
  const details = ['The run has no such transfer or byte, so nothing was checked.'];
  return { ...outcome, status: 'warn', summary, details };
}

export const faults: Kind<null> = {
  listCases: listFaultCases,
  caseOf(id) {
    const fault = parseFault(id);
    if (fault.kind !== 'clear') return { id: formatFault({ transfer: 1, ...fault }) };
    throw new InputError(`${quote(id)} is not a fault.`, 'Give one such as "nack in transfer 2".');
  },
  runner: (context) => (id) => runFault(context, parseFault(id)),
};
