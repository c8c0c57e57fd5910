import type { Board } from '../board/board.js';
import { spikeFilterNs } from '../chips/chip.js';
import { answersAt } from '../i2c/device.js';
import { STANDARD_SPIKE_NS } from '../i2c/monitor.js';
import { formatTime, ms, us } from '../sim/units.js';
import { type Bits, EdgePlayer } from './edges.js';
import { type BridgeEvent, Kind } from './events.js';
import { describeMismatch, raiseMismatch } from './mismatch.js';
import type { ChipProxy } from './chip-proxy.js';
import { TableProxy } from './table-proxy.js';

/** Within a transfer the twin stays this far behind, which leaves room for the current byte. */
const LAG_NS = ms(1);
/** The MCU times a store from its own stamp, and defers its end while a byte is being decided. */
const STORE_END = { earlyNs: us(200), lateNs: ms(25) };

const NO_BITS: Bits = { count: 0, wire: 0, pulled: 0 };

interface ReplayListener {
  /** The MCU is holding SCL until it has this value. */
  answer(request: BridgeEvent, value: number): void;
  /** The MCU has made the change that it was last sent. */
  applied(): void;
}

/** Plays the MCU's events into the twin, moves its time, and checks the MCU's answers. */
export class Replay {
  private readonly player: EdgePlayer;
  private readonly tableProxies: readonly TableProxy[];
  /** The twin's time less the MCU's. Undefined until the first event of a download. */
  private offsetNs: number | undefined = undefined;
  /** Where this left the twin's clock. */
  private leftNs = 0;
  /** The address byte of the message under way, once it is whole. */
  private addressByte: number | undefined = undefined;
  private pendingAnswer: (() => void) | undefined = undefined;

  constructor(
    private readonly board: Board,
    private readonly proxies: readonly ChipProxy[],
    private readonly listener: ReplayListener,
  ) {
    const filtersNs = board.chips.map((chip) => spikeFilterNs(chip.config));
    this.player = new EdgePlayer(board.bus, Math.max(STANDARD_SPIKE_NS, ...filtersNs));
    this.tableProxies = proxies.filter((each) => each instanceof TableProxy);
  }

  /** `mcuTimeUs` is the MCU's time once they have all happened. */
  play(events: readonly BridgeEvent[], mcuTimeUs: number): void {
    const { clock } = this.board.bus;
    const firstNs = (events[0]?.timeUs ?? mcuTimeUs) * 1000;
    this.offsetNs ??= clock.now - firstNs;
    // If another client has taken the twin past the MCU's time, the MCU's time counts from there.
    const jumpNs = clock.now === this.leftNs ? 0 : Math.max(0, clock.now - firstNs - this.offsetNs);
    this.offsetNs += jumpNs;
    for (const each of this.tableProxies) each.catchUp(jumpNs);
    this.setReplaying(true);
    try {
      for (const event of events) this.take(event);
    } finally {
      this.setReplaying(false);
    }
    this.advanceTo(this.twinTimeNs(mcuTimeUs) - (this.player.open ? LAG_NS : 0));
    this.pendingAnswer?.();
    for (const each of this.tableProxies) each.snapshotCells();
    this.leftNs = clock.now;
  }

  /** Goes on without the events of the last `gapNs`, from whatever the MCU says next. */
  skip(gapNs: number): void {
    const { clock } = this.board.bus;
    if (this.player.open) this.player.condition(false, NO_BITS, clock.now);
    this.advanceTo(clock.now + gapNs);
    this.offsetNs = undefined;
  }

  detach(): void {
    this.player.detach();
  }

  private take(event: BridgeEvent): void {
    const { kind, detail, pulled } = event;
    const { player, listener } = this;
    const timeNs = this.twinTimeNs(event.timeUs);
    switch (kind) {
      case Kind.Start:
      case Kind.Stop: {
        const count = Math.min(detail >> 8, 8);
        const bits = { count, wire: (detail & 0xff) << (9 - count), pulled };
        player.condition(kind === Kind.Start, bits, timeNs);
        if (count > 0) this.compare(bits);
        this.addressByte = undefined;
        return;
      }
      case Kind.Byte: {
        const bits = { count: 9, wire: detail & 0x1ff, pulled };
        player.bits(bits, timeNs, !event.repeated);
        return this.compare(bits);
      }
      case Kind.AskAck:
        player.bits({ count: 8, wire: detail << 1, pulled: 0 }, timeNs, false);
        return this.answer(event, () => Number(this.board.bus.held));
      case Kind.AskByte:
        return this.answer(event, () =>
          this.addressed?.slave.engaged ? this.addressed.sent : 0xff,
        );
      case Kind.StoreEnded:
        return this.endStore(this.proxies[detail], timeNs);
      case Kind.Applied:
        return listener.applied();
      case Kind.StretchTimeout:
        return raiseMismatch(
          this.board,
          'stretch',
          'The bridge held SCL for 250 ms without an answer from this computer, and then let go. ' +
            'Check the cable, and that the computer is not overloaded.',
        );
      case Kind.Overrun:
        return raiseMismatch(
          this.board,
          'overrun',
          'The bridge missed bits, because the bus is too fast for it. Clock it at 400 kHz or less.',
        );
    }
  }

  /**
   * The MCU is holding SCL, so a chip that stretches the clock is answered for once it releases
   * SCL.
   */
  private answer(request: BridgeEvent, value: () => number): void {
    this.pendingAnswer = () => {
      if (this.board.bus.stretched) return;
      this.pendingAnswer = undefined;
      this.listener.answer(request, value());
    };
    this.pendingAnswer();
  }

  private get addressed(): ChipProxy | undefined {
    const { addressByte = -1 } = this;
    const there = this.proxies.filter((proxy) => answersAt(proxy, addressByte >> 1));
    return there.find(({ slave }) => slave.engaged) ?? there[0];
  }

  private compare(bits: Bits): void {
    const isAddress = this.addressByte === undefined;
    if (bits.count >= 8) this.addressByte ??= bits.wire >> 1;
    const { addressed, board } = this;
    const text = describeMismatch(bits, this.player.held, {
      isAddress,
      twinReply: board.bus.monitor.frame?.reply?.text,
      lagging: addressed?.lagging ?? false,
    });
    if (text === undefined) return;
    this.raiseFor(addressed, text);
    if (addressed instanceof TableProxy) addressed.restore();
  }

  private endStore(proxy: ChipProxy | undefined, timeNs: number): void {
    if (!(proxy instanceof TableProxy)) return;
    const { clock } = this.board.bus;
    // The next bits need the time since the last stamp, so within a transfer the store ends at once.
    const endNs = this.player.open ? clock.now : timeNs;
    const lateNs = timeNs - (proxy.storeEnded(endNs) ?? timeNs);
    this.advanceTo(endNs);
    if (lateNs >= -STORE_END.earlyNs && lateNs <= STORE_END.lateNs) return;
    const how = `${formatTime(Math.abs(lateNs))} ${lateNs < 0 ? 'before' : 'after'}`;
    this.raiseFor(proxy, `on the bridge ended a store ${how} the twin did.`);
  }

  /** `text` follows the name of whoever was addressed. */
  private raiseFor(proxy: ChipProxy | undefined, text: string): void {
    if (proxy?.chip) raiseMismatch(this.board, 'answer', text, proxy.chip);
    else raiseMismatch(this.board, 'answer', `${proxy?.slave.id ?? 'A chip'} ${text}`);
  }

  private twinTimeNs(timeUs: number): number {
    return Math.round(timeUs * 1000 + (this.offsetNs ?? 0));
  }

  private advanceTo(timeNs: number): void {
    const { bus } = this.board;
    bus.advanceTo(Math.max(bus.clock.now, timeNs));
  }

  private setReplaying(replaying: boolean): void {
    for (const proxy of this.proxies) proxy.replaying = replaying;
  }
}
