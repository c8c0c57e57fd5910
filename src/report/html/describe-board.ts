/** A board and its state, in the terms of the browser code. */
import { Pin, Rail } from '../../blocks/pin.js';
import type { Board } from '../../board/board.js';
import { allowedFor, formatCondition } from '../../board/sequence-plan.js';
import { formatValue, type Signal } from '../../board/signal.js';
import type { Stimulus } from '../../board/stimulus.js';
import type {
  BoardInfo,
  BoardState,
  CurveInfo,
  ForcedSpan,
  IntervalInfo,
  SignalInfo,
} from './board-model.js';
import type { ChipCells } from './chip-cells.js';
import { formatFault } from '../../board/faults/fault.js';
import { formatTime } from '../../sim/units.js';

/** The curve that is high during each transaction. No signal can have this name. */
export const BUS_CURVE = 'I²C';
/** Of each kind: nets, pins and chips that store. */
const MAX_CURVES = 48;

function plotOf({ name, unit, net }: Signal): CurveInfo['plot'] | undefined {
  if (!(net instanceof Pin) || net.name !== name) return undefined;
  if (net.span || name === 'vcom') return 'vcom';
  if (name.includes('.') && !(net instanceof Rail)) return undefined;
  return unit === 'V' ? 'rails' : unit === 'A' ? 'currents' : undefined;
}

/** The logic pins of the chips. */
function pinsOf({ chips, signals, plan }: Board): CurveInfo[] {
  return chips.flatMap(({ id, definition, config }) =>
    Object.entries(config.pins).flatMap(([key, pin]): CurveInfo[] => {
      const { logic, openDrain } = definition.pins[key] ?? {};
      const name = `${id}.${key}`;
      if (!(logic ?? openDrain) || !signals.has(name)) return [];
      const strapped = pin.root === pin || plan.supplies.has(pin.root.name);
      return [{ name, plot: 'pins', pin: openDrain ? 'output' : strapped ? 'strap' : 'input' }];
    }),
  );
}

function curvesOf(board: Board): Pick<BoardInfo, 'curves' | 'unplotted'> {
  const nets = board.signals.all.flatMap((signal) => {
    const plot = plotOf(signal);
    return plot ? [{ name: signal.name, plot }] : [];
  });
  const busy = board.chips.filter(({ parts }) => parts.nvm).map(({ id }) => `${id}.busy`);
  const lanes = [BUS_CURVE, ...busy].map((name) => ({ name, plot: 'activity' as const }));
  const groups = [nets, pinsOf(board), lanes];
  const curves = groups.flatMap((group): CurveInfo[] => group.slice(0, MAX_CURVES));
  return { curves, unplotted: groups.flat().length - curves.length };
}

function controlOf({ plan, chips }: Board, { name, set }: Signal): SignalInfo['control'] {
  if (!set) return undefined;
  if (name === 'temperature') return 'temperature';
  if (plan.supplies.has(name)) return 'supply';
  const [id, pin = ''] = name.split('.');
  const isInput = chips.find((chip) => chip.id === id)?.definition.pins[pin]?.kind === 'input';
  return isInput ? 'pin' : 'other';
}

export function describeBoard(
  board: Board,
  title: string,
  { chips, initial }: ChipCells,
): BoardInfo {
  return {
    name: board.plan.name,
    title,
    signals: board.signals.all.map((signal) => ({
      name: signal.name,
      text: signal.text,
      unit: signal.unit,
      control: controlOf(board, signal),
      net: signal.net instanceof Pin ? signal.net.name : undefined,
      releasable: signal.release !== undefined,
    })),
    ...curvesOf(board),
    sequence: [...board.plan.sequence.values()].map((row) => ({
      name: row.name,
      text: `from ${formatCondition(row.from.value)} to ${formatCondition(row.to.value)}: ${allowedFor(row)}`,
    })),
    chips,
    cells: initial,
  };
}

function intervalsOf({ plan, sequence }: Board): IntervalInfo[] {
  const rows = [...plan.sequence.values()];
  return (sequence?.intervals ?? []).map(({ row, fromNs, toNs, ok }) => ({
    row: rows.indexOf(row),
    fromNs: fromNs === undefined ? undefined : Math.max(0, fromNs),
    toNs,
    open: fromNs === -Infinity,
    ok,
  }));
}

export function describeState(board: Board, forced: readonly ForcedSpan[]): BoardState {
  return {
    timeNs: board.clock.now,
    transactions: board.transactions,
    power: board.power.value,
    signals: board.signals.snapshot(),
    intervals: intervalsOf(board),
    forced,
    chips: [
      ...board.chips.map(({ parts: { device, nvm, powered, ready } }) => ({
        address: device?.address,
        whyNot: powered.value && ready?.flag.value === false ? ready.whyNot() : undefined,
        stores: nvm?.mostWrites,
      })),
      ...board.plan.devices.map(({ value: { address } }) => ({ address })),
    ],
  };
}

export function describeStimulus({ signals }: Board, stimulus: Stimulus): string {
  if (stimulus.kind === 'swap') return 'new panel';
  if (stimulus.kind === 'fault') return `fault ${formatFault(stimulus.fault)}`;
  if (stimulus.kind === 'power') return `power ${stimulus.on ? 'on' : 'off'}`;
  if (stimulus.kind === 'release') return `release ${stimulus.signal}`;
  const { signal, setting, durationNs } = stimulus;
  const value = setting === 'high' ? setting : formatValue(signals.named(signal), setting);
  return durationNs > 0
    ? `ramp ${signal} ${value} over ${formatTime(durationNs)}`
    : `set ${signal} ${value}`;
}
