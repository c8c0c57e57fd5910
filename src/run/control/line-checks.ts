/** Lines of the format that a board which is already running cannot take. */
import type { Board } from '../../board/board.js';
import type { BoardPlan } from '../../board/plan.js';
import { DEFAULT_SEED } from '../../board/settings.js';
import type { Request } from '../../i2c/transfer.js';
import { InputError } from '../../sim/errors.js';
import { formatTime, seconds } from '../../sim/units.js';
import type { BusAction, Header } from '../../trace/statement.js';

/** A transfer is played in one piece, so in real time a longer one would block other clients. */
const MAX_TRANSFER_NS = seconds(60);
const CLOCKS_A_BYTE = 9;

const same = (a: unknown, b: unknown): boolean =>
  String(a).toLowerCase() === String(b).toLowerCase();

const fileNameOf = (path: string): string => path.replace(/^.*[\\/]/, '');

/** A scenario gives a board file's path from its own folder, so only the file's name is compared. */
const namesBoard = ({ name, source = name }: BoardPlan, given: string): boolean =>
  same(fileNameOf(source), fileNameOf(given));

/** The flag that would have made a header true, unless it is true already. */
function missingFlag({ settings, plan }: Board, header: Header): string | undefined {
  switch (header.kind) {
    case 'board':
      return namesBoard(plan, header.board) ? undefined : `--board ${header.board}`;
    case 'contents':
      return '--state';
    case 'cold':
      return settings.cold ? undefined : '--cold';
    case 'seed':
      return header.seed === (settings.seed ?? DEFAULT_SEED) ? undefined : `--seed ${header.seed}`;
    case 'corner':
      return header.corner === (settings.corner ?? 'typ') ? undefined : `--corner ${header.corner}`;
    case 'option': {
      const given = settings.options?.findLast(([name]) => same(name, header.name));
      return given && same(given[1].value, header.value) ? undefined : '--option NAME=VALUE';
    }
  }
}

/**
 * A header comes before the first action, so a running board accepts one only if it changes
 * nothing.
 */
export function checkHeader(board: Board, header: Header): void {
  const flag = missingFlag(board, header);
  if (flag === undefined) return;
  throw new InputError(
    `The board is running, so this ${header.kind} line comes too late.`,
    `Start the twin with ${flag}.`,
  );
}

function clocksOf(action: BusAction): number {
  if (action.kind === 'stop') return 1;
  if (action.kind === 'clocks') return action.count;
  return action.pattern.messages.reduce(
    (sum, { frames, cut }) => sum + 1 + CLOCKS_A_BYTE * frames.length + cut.length,
    0,
  );
}

export const checkDuration = (board: Board, action: BusAction): void =>
  checkClocks(board, clocksOf(action));

export function checkTransferDuration(board: Board, requests: readonly Request[]): void {
  const lengths = requests.map((one) => 1 + ('read' in one ? one.read : one.write.length));
  checkClocks(board, CLOCKS_A_BYTE * lengths.reduce((sum, length) => sum + length));
}

function checkClocks({ master }: Board, clocks: number): void {
  const durationNs = seconds(clocks / master.speedHz);
  if (durationNs <= MAX_TRANSFER_NS) return;
  throw new InputError(
    `This line would hold the bus for ${formatTime(durationNs)}, and the limit is ${formatTime(MAX_TRANSFER_NS)}.`,
    'Raise the speed, or split the line.',
  );
}
