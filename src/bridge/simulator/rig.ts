import type { Board } from '../../board/board.js';
import { formatTransaction } from '../../i2c/transaction.js';
import { seededRandom } from '../../sim/random.js';
import { ms, seconds } from '../../sim/units.js';
import type { Build } from '../firmware.js';
import { type BridgeOptions, Session } from '../session.js';
import { Bench } from './bench.js';
import { CABLE_STEP_NS } from './cable.js';

/** The MCU reports at least this often. */
const HEARTBEAT_NS = ms(3);
const TIMEOUT_NS = seconds(2);

export interface RigOptions extends BridgeOptions {
  readonly build?: Build;
  readonly uptimeUs?: number;
  /** Picks the link's tags. Their digits change the MCU's timing a little. */
  readonly linkSeed?: number;
  /** What the cable does to the text that goes each way. */
  readonly corrupt?: (text: string, toMcu: boolean) => string;
}

/** A board attached to a simulated bridge, with no port between them and no wall clock. */
export class Rig extends Bench {
  readonly session: Session;
  /** Each transaction as the twin saw it, in the .i2c format. */
  readonly replayed: string[] = [];

  constructor(
    readonly board: Board,
    options: RigOptions = {},
  ) {
    const { build = 'pico', corrupt = (text) => text } = options;
    super(build, options.uptimeUs);
    board.bus.monitor.transactions.on((each) => this.replayed.push(formatTransaction(each)));
    let draws = 0;
    const session = (this.session = new Session(
      board,
      (text) => this.send(Buffer.from(corrupt(text, true), 'latin1')),
      options,
      (min, max) =>
        min + Math.floor((max - min) * seededRandom(options.linkSeed ?? 0, 'link', draws++)),
    ));
    session.failed.on((error) => {
      throw error;
    });
    let partial = '';
    this.onCable = (bytes) => {
      if (bytes.length > 0) {
        const lines = (partial + corrupt(Buffer.from(bytes).toString('latin1'), false)).split('\n');
        partial = lines.pop() ?? '';
        for (const line of lines) session.receive(line);
      }
      session.elapse(CABLE_STEP_NS / ms(1));
    };
    this.waitUntil(() => session.state === 'running' && session.eventCount > 0);
  }

  /** Waits until the twin and the MCU are in sync. */
  settle(): void {
    this.waitUntil(() => this.replayed.length >= this.master.transactions.length);
    this.wait(HEARTBEAT_NS);
    this.waitUntil(() => this.session.inSync);
  }

  close(): void {
    this.session.finish();
    this.waitUntil(() => this.session.state === 'closed');
  }

  waitUntil(condition: () => boolean): void {
    for (let waitedNs = 0; !condition(); waitedNs += CABLE_STEP_NS) {
      if (waitedNs > TIMEOUT_NS)
        throw new Error(`The simulated bridge is stuck while ${this.session.state}.`);
      this.wait(CABLE_STEP_NS);
    }
  }
}
