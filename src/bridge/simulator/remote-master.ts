import type { Board } from '../../board/board.js';
import { BlockingMaster } from '../../i2c/blocking-master.js';
import { Bus } from '../../i2c/bus.js';
import type { Transaction } from '../../i2c/transaction.js';
import { type Request, TransferPlayer, type TransferResult } from '../../i2c/transfer.js';
import type { RemoteBus } from '../../run/control/remote-bus.js';
import { Clock } from '../../sim/clock.js';
import { ms } from '../../sim/units.js';
import type { BridgeOptions } from '../session.js';
import { CABLE_STEP_NS } from './cable.js';
import { Rig } from './rig.js';

/** How often the master's wires take the MCU's levels. A fifth of fast mode's low time. */
const SAMPLE_NS = 250;
/** The MCU sends its events every millisecond, and its time every two. */
const REPORTED_WITHIN_NS = ms(3);

/** A master whose wires are those of the bridge's firmware, in the simulator. */
export class RemoteMaster implements RemoteBus {
  private readonly clock = new Clock();
  private readonly wires = new Bus(this.clock);
  readonly master = new BlockingMaster(this.wires);
  private readonly transfers = new TransferPlayer(this.master);
  private readonly rig: Rig;
  private followedNs = 0;
  /** Transactions that the MCU has yet to report to the twin. */
  private unreported = 0;
  private lastReported: Transaction | undefined = undefined;

  constructor(board: Board, options: BridgeOptions) {
    const { clock, wires } = this;
    this.rig = new Rig(board, options);
    const sampler = clock.alarm(() => {
      this.follow();
      sampler.after(SAMPLE_NS);
    });
    sampler.after(SAMPLE_NS);
    wires.edges.on(() => this.follow());
    wires.monitor.transactions.on(() => this.unreported++);
    board.bus.monitor.transactions.on((transaction) => {
      this.unreported = Math.max(0, this.unreported - 1);
      this.lastReported = transaction;
      this.rig.replayed.length = 0;
    });
  }

  /** Only the twin knows why a byte was NACKed. */
  transfer(requests: readonly Request[]): TransferResult {
    const result = this.transfers.play(requests);
    if (result.status !== 'nack') return result;
    this.flush();
    return { ...result, frames: this.lastReported?.messages.at(-1)?.frames ?? result.frames };
  }

  step(): void {
    this.rig.wait(CABLE_STEP_NS);
  }

  flush(): void {
    const open = this.wires.monitor.current !== undefined;
    for (let ns = 0; (open || this.unreported > 0) && ns < REPORTED_WITHIN_NS; ns += CABLE_STEP_NS)
      this.step();
    this.unreported = 0;
  }

  update(): void {
    if (this.unreported === 0) this.rig.waitUntil(() => this.rig.session.inSync);
  }

  close(): Promise<void> {
    this.rig.close();
    return Promise.resolve();
  }

  private follow(): void {
    const { rig, wires, clock } = this;
    const sinceNs = clock.now - this.followedNs;
    this.followedNs = clock.now;
    rig.wait(sinceNs);
    rig.mcu.drive(wires.masterScl, wires.masterSda);
    if (rig.mcu.pullsSda !== wires.held) wires.holdSda(rig.mcu.pullsSda);
    if (rig.mcu.pullsScl !== wires.stretched) wires.holdScl(rig.mcu.pullsScl);
  }
}
