import { BlockingMaster } from '../../i2c/blocking-master.js';
import type { Bus } from '../../i2c/bus.js';
import type { Frame, Message, Transaction } from '../../i2c/transaction.js';
import { checkTime } from '../../sim/units.js';
import { SCL, SDA } from '../level-decoder.js';
import type { Changes } from '../waveform.js';
import type { ByteTimes } from './byte-times.js';
import { NEW_BYTE, NEW_MESSAGE, SLAVES_TURN } from './edge-flags.js';
import type { Stored } from './transaction-store.js';

/** For a capture without edges. Every chip's spike filter lets this clock through. */
const INVENTED_SPEED_HZ = 400e3;

/**
 * Which transactions are played edge by edge even though their bytes are whole: all of them, those
 * that may break a timing limit, or none.
 */
export type EdgeByEdge = 'all' | 'too-fast' | 'none';

/**
 * Plays a capture into a bus. The master's edges go in as the master's, so that the timing check
 * and the rules judge them. What a real slave drove is held on SDA as a slave would hold it.
 */
export class Player {
  /** The recorded message that is being played, and how many of its bytes have been. */
  message: Message | undefined = undefined;
  bytes = 0;
  private holding = false;
  private stopOwed = false;
  private readonly master: BlockingMaster;

  constructor(
    private readonly bus: Bus,
    private readonly edgeByEdge: EdgeByEdge,
  ) {
    this.master = new BlockingMaster(bus);
  }

  /** When this returns, the bus has not yet seen the STOP, so its monitor still has the transaction. */
  play(stored: Stored): void {
    const { transaction, byteTimes } = stored;
    checkTime(transaction.endNs, 'at which the capture ends');
    if (this.maySkipEdges(stored)) return this.playBytes(transaction, byteTimes);
    const edges = stored.edges();
    this.stopOwed = edges.count === 0 && transaction.stopped;
    if (edges.count === 0) this.invent(transaction);
    else this.playEdges(transaction.messages, edges);
  }

  finish(): void {
    if (this.stopOwed) this.master.stop();
  }

  private maySkipEdges({ transaction, byteTimes }: Stored): boolean {
    const { bus, edgeByEdge } = this;
    if (edgeByEdge === 'all' || bus.clock.now > transaction.timeNs) return false;
    bus.advanceTo(transaction.timeNs);
    return byteTimes.canPlayInto(bus) && (edgeByEdge === 'none' || bus.timing.accepts(byteTimes));
  }

  /** STARTs and the STOP go on the wires. The clocks between them go straight to the decoders. */
  private playBytes({ timeNs, messages }: Transaction, { offsetsNs }: ByteTimes): void {
    const { bus } = this;
    const { clock, ports } = bus;
    let at = 0;
    for (let index = 0; index < messages.length; index++) {
      const { frames } = (this.message = messages[index] as Message);
      this.bytes = 0;
      bus.setSdaFor(false, timeNs + (offsetsNs[at++] as number) - clock.now);
      bus.timing.sclFell();
      let ninthNs = NaN;
      for (let byte = 0; byte < frames.length; byte++) {
        const { value, ack } = frames[byte] as Frame;
        const eighthNs = timeNs + (offsetsNs[at++] as number);
        ninthNs = timeNs + (offsetsNs[at++] as number);
        this.bytes++;
        clock.provoke();
        for (let port = 0; port < ports.length; port++)
          bus.reachFall(port, eighthNs).wholeByte(value);
        for (let port = 0; port < ports.length; port++)
          bus.reachFall(port, ninthNs).ninthClock(ack === true);
      }
      const riseNs = timeNs + (offsetsNs[at++] as number);
      bus.lastClock(index + 1 < messages.length, ninthNs, riseNs);
      bus.advanceTo(timeNs + (offsetsNs[at++] as number));
    }
    bus.setSdaFor(true, 0);
  }

  private playEdges(messages: readonly Message[], edges: Changes): void {
    const { count, timesNs, levels } = edges;
    const { bus } = this;
    const { clock } = bus;
    let begun = 0;
    bus.advanceTo(Math.max(timesNs[0] as number, clock.now));
    for (let at = 0; at < count; at++) {
      const flags = levels[at] as number;
      const isLast = at + 1 === count;
      const lastsNs = isLast ? 0 : Math.max(0, (timesNs[at + 1] as number) - clock.now);
      const scl = (flags & SCL) !== 0;
      const sda = (flags & SDA) !== 0;
      const slavesTurn = (flags & SLAVES_TURN) !== 0;
      // A chip sees an edge a little later, through its filter, so the place outlasts a STOP.
      if (flags & NEW_BYTE) this.bytes++;
      if (flags & NEW_MESSAGE) {
        this.message = messages[begun++];
        this.bytes = 0;
      }
      if (scl !== bus.scl) {
        // A clock with a START or STOP in it is the master's, whoever's turn it was.
        if (scl && !sda) this.handOver(slavesTurn && (isLast || !((levels[at + 1] ?? 0) & SCL)));
        bus.setSclFor(scl, lastsNs);
      } else if (this.holding || (slavesTurn && !scl && !sda)) {
        this.hold(!sda);
        bus.advanceTo(clock.now + lastsNs);
      } else {
        bus.setSdaFor(sda, lastsNs);
      }
    }
  }

  /** SDA is low, and stays low while one side takes over from the other. */
  private handOver(toSlave: boolean): void {
    if (toSlave === this.holding) return;
    this.hold(true);
    this.bus.setSda(toSlave);
    this.hold(toSlave);
  }

  private hold(low: boolean): void {
    if (low !== this.holding) this.bus.holdSda((this.holding = low));
  }

  /** Spreads a decoded transaction's clocks evenly over the time that it took. */
  private invent({ timeNs, endNs, messages }: Transaction): void {
    const { bus, master } = this;
    const clocks = messages.reduce((sum, { frames }) => sum + frames.length * 9 + 2, 1);
    master.speedHz = Math.max(1, Math.min(INVENTED_SPEED_HZ, (clocks * 1e9) / (endNs - timeNs)));
    bus.advanceTo(Math.max(timeNs, bus.clock.now));
    for (const message of messages) {
      this.begin(message);
      for (const { value, ack } of message.frames) {
        master.byte(value);
        this.bytes++;
        if (ack !== undefined) master.bit(!ack);
      }
    }
  }

  private begin(message: Message): void {
    // The last message's ninth clock has yet to pass the filters, so its place is kept till then.
    if (!this.bus.scl) this.master.abandon();
    this.message = message;
    this.bytes = 0;
    this.master.start();
  }
}
