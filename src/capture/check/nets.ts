/** Compares each captured channel that has a net's name with that net. */
import { Pin } from '../../blocks/pin.js';
import { Board } from '../../board/board.js';
import { formatValue, type Signal } from '../../board/signal.js';
import { MAX_OCCURRENCES } from '../../rules/occurrences.js';
import { formatTime } from '../../sim/units.js';
import type { Capture } from '../capture.js';
import { NetBand } from './net-band.js';
import { type Excursion, NetComparison } from './net-comparison.js';

/** For 1% resistors and an 8-bit oscilloscope. A part whose own spread is wide gets more. */
const MIN_SHARE = 0.03;
const SHARE_PAST_CORNERS = 0.02;
const MAX_PROBES = 8;
/** The instrument's offset. */
const OFFSETS: Partial<Record<Signal['unit'], number>> = { V: 0.03, A: 0.5e-3 };

/** "VCOM", "vcom (V)", "board.iled [mA]" */
const CHANNEL = /^(.*?)\s*(?:[([]\s*(m?)[VA]\s*[)\]])?$/;

interface Channel {
  readonly name: string;
  readonly signal: Signal;
  readonly pin: Pin;
  readonly scale: number;
}

function channelsOf({ signals }: Board, names: readonly string[]): Channel[] {
  const found = names.flatMap((name) => {
    const [, bare = '', milli] = CHANNEL.exec(name.trim()) ?? [];
    const signal = signals.has(bare) ? signals.named(bare) : undefined;
    const pin = signal?.net;
    return signal && pin instanceof Pin && signal.unit in OFFSETS
      ? [{ name, signal, pin, scale: milli ? 1e-3 : 1 }]
      : [];
  });
  // A probe on a chip's pin is meant. A dump of every pin adds nothing to its nets.
  const isNet = ({ signal }: Channel): boolean => !signal.name.includes('.');
  return names.length > MAX_PROBES ? found.filter(isNet) : found;
}

export interface NetOptions {
  /** The share of its value by which a channel may be off, in place of the usual. */
  readonly share: number | undefined;
  /** Nothing shows what a DAC held as the capture began. */
  readonly codeUnknown: boolean;
}

/** The names of the channels that will be compared. */
export const comparedChannels = (board: Board, { analog }: Capture): string[] =>
  channelsOf(board, analog?.names ?? []).map(({ name }) => name);

/** Create it before the replay, and call `compare` after. */
export class NetCheck {
  private readonly channels: readonly (Channel & { readonly band: NetBand })[];
  private corners: readonly Board[] | undefined = undefined;

  constructor(
    private readonly board: Board,
    private readonly capture: Capture,
    private readonly options: NetOptions,
  ) {
    const channels = channelsOf(board, capture.analog?.names ?? []);
    this.channels = channels.map((channel) => ({ ...channel, band: new NetBand(channel.pin) }));
  }

  async compare(): Promise<void> {
    const { board, capture } = this;
    const { notes } = board.findings;
    const agreeing: string[] = [];
    for (const channel of this.channels) {
      const { name, signal, band, scale } = channel;
      if (!capture.timed) {
        notes.add(`The channel ${name} is not compared, since the capture has no sample rate.`);
        continue;
      }
      const share = this.options.share ?? this.shareFor(signal);
      const toleranceAt = (value: number): number =>
        Math.abs(value) * share + (OFFSETS[signal.unit] ?? 0);
      const comparison = new NetComparison(band.zones(), toleranceAt, capture.sampleNs ?? 0);
      await capture.analog?.scan(name, (timeNs, value) => {
        if (Number.isFinite(value)) comparison.add(timeNs, value * scale);
      });
      comparison.end(capture.endNs() ?? 0);
      const excursions = comparison.excursions.filter(
        (one) => !this.isStartUp(channel, one, comparison),
      );
      if (excursions.length > 0) this.fail(channel, excursions, share);
      else if (comparison.agreedNs > 0) agreeing.push(signal.name);
      else
        notes.add(
          `The channel ${name} was not checked: the capture has no time in which it and the twin's net can be compared at rest.`,
        );
    }
    if (agreeing.length > 0) notes.add(`Measured, and as in the twin: ${agreeing.join(', ')}.`);
  }

  private shareFor({ name }: Signal): number {
    const { plan, settings } = this.board;
    this.corners ??= (['typ', 'min', 'max'] as const).map(
      (corner) => new Board(plan, { options: settings.options, corner }),
    );
    const [typical = 0, ...ends] = this.corners.map((board) => Number(board.get(name)));
    const spread = typical === 0 ? 0 : Math.max(...ends.map((end) => Math.abs(end / typical - 1)));
    return Math.max(MIN_SHARE, spread + SHARE_PAST_CORNERS);
  }

  /** What came before the capture is not known, so how a channel begins may be accepted, with a note. */
  private isStartUp(
    { signal, pin }: Channel,
    excursion: Excursion,
    comparison: NetComparison,
  ): boolean {
    const { board, options } = this;
    const { leading, zone } = excursion;
    const mean = meanOf(excursion);
    const [least, most] = pin.span?.() ?? [];
    const inSpan =
      least !== undefined &&
      most !== undefined &&
      mean >= least * (1 - MIN_SHARE) &&
      mean <= most * (1 + MIN_SHARE);
    const otherCode = options.codeUnknown && inSpan && zone.fromNs === -Infinity;
    const rising =
      !board.settings.cold &&
      comparison.agreedNs > 0 &&
      Math.abs(mean) < Math.max(-zone.least, zone.most);
    if (!leading || !(otherCode || rising)) return false;
    const cause = otherCode ? 'a stored code that no read shows' : 'the board powering up';
    board.findings.notes.add(
      `${signal.name} began away from the twin's, which is attributed to ${cause}.`,
    );
    return true;
  }

  private fail({ signal, pin }: Channel, excursions: readonly Excursion[], share: number): void {
    const longest = excursions.reduce((a, b) => (b.toNs - b.fromNs > a.toNs - a.fromNs ? b : a));
    const last = excursions.at(-1) ?? longest;
    const ending =
      last !== longest && last.toNs >= (this.capture.endNs() ?? Infinity)
        ? ` At the end it was ${formatValue(signal, meanOf(last))}, for the twin's ${formatValue(signal, signal.get())}.`
        : '';
    const describe = (excursion: Excursion): string => {
      const { fromNs, toNs, zone } = excursion;
      const twin = [...new Set([zone.least, zone.most])].map((value) => formatValue(signal, value));
      return (
        `From ${formatTime(fromNs)} to ${formatTime(toNs)} the real ${signal.name} was ${formatValue(signal, meanOf(excursion))}, ` +
        `where the twin has ${twin.join(' to ')}, give or take ${+(share * 100).toFixed(1)}%.`
      );
    };
    const again =
      excursions.length > 1 ? ` That is the longest of ${excursions.length} such times.` : '';
    const remedy = pin.held
      ? 'The twin takes this one from the board file: correct it there, or give its changes with --scenario.'
      : "Check the board's components and the probe's scale. If a pin or a supply moved, give that with --scenario.";
    const occurrences = excursions.slice(0, MAX_OCCURRENCES).map((one) => ({
      timeNs: one.fromNs,
      message: describe(one),
    }));
    this.board.failures.add(
      `${describe(longest)}${again}${ending}\n${remedy}`,
      { file: this.capture.file, timeNs: longest.fromNs },
      { kind: 'disagreement', count: excursions.length, occurrences },
    );
  }
}

const meanOf = ({ area, fromNs, toNs }: Excursion): number => area / (toNs - fromNs);
