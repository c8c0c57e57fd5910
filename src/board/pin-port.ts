import { busVolts } from './assembly.js';
import type { Board } from './board.js';

export type Drive = 'low' | 'high' | 'released';

export interface PinDrive {
  /** A signal, `scl` or `sda`. */
  readonly net: string;
  readonly drive: Drive;
  /** Distinguishes several pins on one net. */
  readonly name?: string;
}

export const isBusWire = (net: string): net is 'scl' | 'sda' => net === 'scl' || net === 'sda';

/**
 * The interface for anything with its own pins: an MCU, a program, a testbench or a recording. It
 * drives and reads nets, moves time, and says when the board will next act by itself.
 */
export class PinPort {
  /** The MCU's supply is taken to be that of the bus. */
  private readonly supplyVolts: number;
  private readonly driven = new Set<string>();
  /** The pins that are pulling each wire low. */
  private readonly pulling = { scl: new Set<string>(), sda: new Set<string>() };

  constructor(private readonly board: Board) {
    this.supplyVolts = busVolts(board.plan);
  }

  get nextEventNs(): number {
    return this.board.bus.nextEventNs;
  }

  advanceTo(timeNs: number): void {
    this.board.advanceTo(timeNs);
  }

  /** The net that the board file puts a pin on. A signal's own name is a pin too. */
  netOf(pin: string): string | undefined {
    const mapped = this.board.plan.mcuPins.get(pin.toUpperCase())?.value;
    if (mapped !== undefined) return mapped;
    const name = pin.toLowerCase();
    return isBusWire(name) || this.board.signals.has(name) ? name : undefined;
  }

  /**
   * Changes pins in one instant. SCL and SDA are open drain, so high is the same as released; if
   * both move, SDA does so while SCL is low.
   */
  drive(...pins: readonly PinDrive[]): void {
    const { pulling } = this;
    const levels: { scl?: boolean; sda?: boolean } = {};
    for (const { net, drive, name = net } of pins) {
      if (!isBusWire(net)) {
        this.driveSignal(net, drive);
        continue;
      }
      if (drive === 'low') pulling[net].add(name);
      else pulling[net].delete(name);
      levels[net] = pulling[net].size === 0;
    }
    this.driveWires(levels.scl, levels.sda);
  }

  /** As `drive`, for a caller that works the wires' levels out itself. True lets a wire go. */
  driveWires(scl: boolean | undefined, sda: boolean | undefined): void {
    const { board } = this;
    if (scl === false) board.bus.setScl(false);
    if (sda !== undefined) board.bus.setSda(sda);
    if (scl) board.bus.setScl(true);
    board.flush();
  }

  /** As `read`, for a reader other than the firmware: its sampling time is not checked. */
  level(net: string): boolean {
    return net === 'sda' ? this.board.bus.sda : this.read(net);
  }

  read(net: string): boolean {
    if (net === 'sda') return this.board.bus.sampleSda();
    return net === 'scl' ? this.board.bus.scl : this.volts(net) > this.supplyVolts / 2;
  }

  volts(net: string): number {
    const value = isBusWire(net) ? this.board.bus[net] : this.board.get(net);
    return typeof value === 'number' ? value : Number(value) * this.supplyVolts;
  }

  private driveSignal(net: string, drive: Drive): void {
    const { board } = this;
    const isFlag = board.signals.named(net).unit === 'flag';
    if (drive === 'released') {
      // An input must not undo what a scenario has forced.
      if (this.driven.delete(net) && !isFlag) board.release(net);
      return;
    }
    board.set(net, isFlag ? drive === 'high' : drive);
    board.pinDriven = true;
    this.driven.add(net);
  }
}
