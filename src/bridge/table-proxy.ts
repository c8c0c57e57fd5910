import { indexOf } from '../blocks/indexed.js';
import type { Machine } from '../blocks/machine.js';
import { BUSY, BYTE, STORED } from '../blocks/protocol.js';
import type { Register } from '../blocks/registers/register.js';
import type { Chip } from '../chips/chip.js';
import type { Reply, Sent } from '../i2c/device.js';
import type { Slave } from '../i2c/slave.js';
import type { Clock } from '../sim/clock.js';
import { ms } from '../sim/units.js';
import { ArrayMirror } from './array-mirror.js';
import { CELL_COUNT, littleEndian, type Program, READY, STORING } from './compile.js';
import { Mode, ChipProxy, type Update } from './chip-proxy.js';

const OFF_BUS = 0x80;
/** The MCU compares times as signed 32-bit microseconds. */
const MAX_STORE_US = 2 ** 31 - 1;
const TRANSIENT_NS = ms(1);
const NOT_TOLD = 'the bridge had not yet been told';
const STILL_OFFLINE: Reply = { nack: 'not-ready', text: `${NOT_TOLD} that it was ready` };

/**
 * A chip that the MCU answers for from a table. Both sides run the same rules on the same bytes,
 * so their cells agree by themselves; what is kept in step here is everything else that changes
 * a cell. The MCU learns of analog conditions a round trip late, and the twin's rules are run on
 * what the MCU knew, so that the twin's state is the one that the master was really shown.
 */
export class TableProxy extends ChipProxy {
  /** The MCU's values of the cells that the host supplies. */
  private readonly known = new Map<string, number>();
  /** The analog conditions, and what NVM holds, which they can change. */
  private readonly conditions: readonly string[];
  /** The cells that rules change. */
  private readonly own: readonly string[];
  private readonly mirror: ArrayMirror;
  private knownStoreUs = 0;
  /** When the twin ends the store that the MCU began, and is timing for itself. */
  private timedUntilNs: number | undefined = undefined;
  private mustDrop = false;
  private mustRestore = false;
  /** All of its cells are on their way to the MCU. */
  private restoring = false;
  private snapshot: number[] = [];
  /** When a rule last changed each condition. */
  private readonly changedByRuleNs = new Map<string, number>();
  /** A rule is running, which the MCU has run too. */
  private inRule = false;

  constructor(
    slave: Slave,
    override readonly chip: Chip,
    private readonly machine: Machine,
    private readonly program: Program,
    /** The master has read a register before the chip's change to it reached the MCU. */
    private readonly onStale: (register: Register, sent: number, due: number) => void,
  ) {
    super(slave, chip);
    const { protocol, conditions = {}, nvm, powered } = machine.spec;
    this.conditions = [STORED, ...Object.keys(conditions)];
    this.own = [BYTE, ...Object.keys(protocol.cells)];
    this.mirror = new ArrayMirror(machine);
    this.listeners.push(
      machine.put.on((put) => this.replaying && this.mirror.put(...put)),
      chip.ready.changed.on(() => (this.mustDrop ||= !chip.ready.value)),
      ...Object.entries(conditions).map(([name, flag]) =>
        flag.changed.on(() => this.inRule && this.changedByRuleNs.set(name, this.clock.now)),
      ),
      powered.changed.on(() => this.restore()),
      ...(nvm ? [nvm.begun.on(({ values }) => this.storeBegan(values))] : []),
    );
  }

  override get lagging(): boolean {
    return (
      super.lagging ||
      this.mustDrop ||
      this.mustRestore ||
      this.restoring ||
      this.mirror.patch !== undefined ||
      this.differs(READY) ||
      this.flagsLag
    );
  }

  override get minVersion(): number {
    if (this.program.holds) return 3;
    return this.program.index === undefined ? super.minVersion : 2;
  }

  override image(): number[] {
    const values = this.program.cells.map((name) => this.current(name));
    this.timedUntilNs = undefined;
    for (const name of this.supplied()) this.known.set(name, this.current(name));
    this.knownStoreUs = this.storeUs;
    this.mustDrop = this.mustRestore = this.restoring = false;
    this.snapshotCells();
    const cells = Array.from({ length: CELL_COUNT }, (_, index) => values[index] ?? 0);
    const { index } = this.program;
    return [
      ...this.header(index === undefined ? 0 : Mode.arrays),
      ...littleEndian(this.storeUs),
      ...cells,
      ...(index === undefined ? [] : [index, ...this.mirror.image()]),
      ...this.program.lists,
    ];
  }

  /** Has the MCU take all of the twin's cells at the next update. */
  restore(): void {
    this.mustRestore = true;
    this.timedUntilNs = undefined;
  }

  snapshotCells(): void {
    this.snapshot = this.own.map(this.machine.cells);
  }

  /** Accounts for what other clients have done since `snapshotCells`: to the cells, and to time. */
  catchUp(jumpNs: number): void {
    if (this.timedUntilNs !== undefined) this.timedUntilNs += jumpNs;
    if (this.own.some((name, at) => this.machine.cells(name) !== this.snapshot[at])) this.restore();
  }

  override nextUpdate(): Update | undefined {
    const { mustDrop: drop, mustRestore, mcuAddress: address, storeUs } = this;
    // A chip that is waking has its arrays before it answers. A page that the MCU is storing waits.
    const paging = this.timedUntilNs !== undefined && !this.machine.spec.protocol.storing;
    const patch = drop || paging ? undefined : this.mirror.patch;
    if (patch) return { drop, address, storeUs, cells: new Map(), patch };
    const names = mustRestore
      ? this.program.cells
      : this.supplied().filter((name) => this.differs(name) && !this.isTransient(name));
    const moved = address !== this.knownAddress || storeUs !== this.knownStoreUs;
    if (names.length === 0 && !drop && !moved) return undefined;
    this.restoring = mustRestore;
    this.mustDrop = this.mustRestore = false;
    const cells = new Map(
      names.map((name) => [this.program.cells.indexOf(name), this.current(name)]),
    );
    return { drop, address, storeUs, cells };
  }

  override applied(update: Update): void {
    if (update.patch) return this.mirror.applied(update.patch);
    super.applied(update);
    this.knownStoreUs = update.storeUs;
    this.restoring = false;
    for (const [index, value] of update.cells) {
      const name = this.program.cells[index] ?? '';
      if (!this.own.includes(name)) this.known.set(name, value);
      // Traffic has changed the cell while the update was on its way, and the update has undone that.
      else if (value !== this.current(name)) this.mustRestore = true;
      if (name === BUSY && value === 0) this.timedUntilNs = undefined;
    }
  }

  /** The MCU has ended a store. Returns when the twin had meant to, if it began that store too. */
  storeEnded(timeNs: number): number | undefined {
    const { timedUntilNs } = this;
    const { nvm } = this.machine.spec;
    this.timedUntilNs = undefined;
    this.mirror.storeEnded();
    this.known.set(BUSY, 0).set(STORED, this.known.get(STORING) ?? 0);
    if (timedUntilNs === undefined) this.mustRestore = true;
    else if (nvm) nvm.busyUntilNs = Math.min(nvm.busyUntilNs, timeNs);
    return timedUntilNs;
  }

  override start(): Reply | undefined {
    return this.offlineOnMcu ? STILL_OFFLINE : super.start();
  }

  /** The MCU has no such rules, so it is told their outcome. */
  override brokenRead(): void {
    const before = this.own.map(this.machine.cells).join();
    super.brokenRead();
    if (this.own.map(this.machine.cells).join() !== before) this.restore();
  }

  override stop(): void {
    if (!this.offlineOnMcu) super.stop();
  }

  /** What the chip changes itself reaches the MCU late, so the master saw a slower chip. */
  override read(): Sent {
    const file = this.chip.parts.registers;
    const index = file && this.replaying ? indexOf(this.machine.cells) : -1;
    const [register, shown] = [file?.at(index), this.mirror.at(index)];
    const sent = super.read();
    if (!register?.shows || register.bytes > 1 || shown === undefined || shown === sent.value)
      return sent;
    const unseen = sent.value & ~shown & register.clearedByRead;
    file?.setBits(register, unseen, unseen);
    this.onStale(register, shown, sent.value);
    this.sent = shown;
    return { ...sent, value: shown };
  }

  protected override pass<T extends Reply | undefined>(call: () => T): T {
    this.inRule = this.replaying;
    const reply = this.withMcuConditions(call);
    this.inRule = false;
    return reply;
  }

  private withMcuConditions<T extends Reply | undefined>(call: () => T): T {
    const { machine, flagsLag } = this;
    const storeLags = this.differs(BUSY);
    if (!this.replaying || !(flagsLag || storeLags)) return call();
    const flags = [BUSY, ...this.conditions];
    for (const name of flags) machine.poke(name, this.known.get(name) ?? 0);
    const reply = call();
    for (const name of flags) machine.poke(name, this.current(name));
    if (storeLags && reply?.nack === 'busy') return { ...reply, text: 'its store is just ending' };
    if (!flagsLag || reply?.text === undefined) return reply;
    return { ...reply, text: `${reply.text} (${NOT_TOLD} of a change on the board)` };
  }

  /** Unpowered chips have their straps low, and would all share one address. */
  protected override get mcuAddress(): number {
    return this.chip.ready.value ? this.address : OFF_BUS;
  }

  private get offlineOnMcu(): boolean {
    return this.replaying && this.known.get(READY) === 0;
  }

  private get flagsLag(): boolean {
    return this.conditions.some((name) => this.differs(name));
  }

  private get storeUs(): number {
    return Math.min(Math.ceil((this.machine.spec.nvm?.writeTimeNs ?? 0) / 1000), MAX_STORE_US);
  }

  private storeBegan(values: ReadonlyMap<number, number>): void {
    this.timedUntilNs = this.inRule ? this.machine.spec.nvm?.busyUntilNs : undefined;
    if (!this.inRule) return;
    this.known
      .set(BUSY, 1)
      .set(STORING, this.program.index === undefined ? (values.get(0) ?? 0) : 0);
    this.mirror.storeBegan(values);
  }

  /** The cells that the host must keep up to date just now. */
  private supplied(): string[] {
    if (this.timedUntilNs === undefined) return [READY, BUSY, ...this.conditions];
    return [READY, STORING, ...this.conditions.filter((name) => name !== STORED)];
  }

  /** A brief condition that a command caused would reach the MCU after it was over. */
  private isTransient(name: string): boolean {
    return this.clock.now - (this.changedByRuleNs.get(name) ?? -Infinity) < TRANSIENT_NS;
  }

  private get clock(): Clock {
    return this.chip.config.temperature.clock;
  }

  private differs(name: string): boolean {
    return this.known.get(name) !== this.current(name);
  }

  private current(name: string): number {
    const { nvm, conditions } = this.machine.spec;
    if (name === READY) return Number(this.chip.ready.value);
    // Rules that have arrays read NVM from those.
    if (this.program.index !== undefined && (name === STORING || name === STORED)) return 0;
    if (name === STORING) return nvm?.outcome ?? 0;
    if (name === BUSY) return Number(nvm?.busy.value ?? false);
    if (name === STORED) return nvm?.stored.value ?? 0;
    const flag = conditions?.[name];
    return flag ? Number(flag.value) : this.machine.cells(name);
  }
}
