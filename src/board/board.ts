import { Pin } from '../blocks/pin.js';
import type { Chip } from '../chips/chip.js';
import type { Bus } from '../i2c/bus.js';
import { BlockingMaster } from '../i2c/blocking-master.js';
import { type Intent, type Request, TransferPlayer, type TransferResult } from '../i2c/transfer.js';
import { parseRuleName } from '../rules/catalogue.js';
import { Findings } from '../rules/findings.js';
import { watchForMistakes } from '../rules/index.js';
import { NackLog } from '../rules/nack-log.js';
import type { CutOff } from '../rules/context.js';
import { Traffic } from '../rules/traffic.js';
import { Cell, type Flag } from '../sim/cell.js';
import { Clock } from '../sim/clock.js';
import { Emitter } from '../sim/emitter.js';
import { InputError, type Place } from '../sim/errors.js';
import { END_OF_TIME_NS, pastEndOfTime } from '../sim/units.js';
import { assemble, type Assembly } from './assembly.js';
import { Failures } from './failures.js';
import { type Fault, formatFault } from './faults/fault.js';
import { Injector } from './faults/injector.js';
import { type BoardPlan, riseTimeNs } from './plan.js';
import { Sequence } from './sequence.js';
import type { NvmState, Settings } from './settings.js';
import { parseSetting, type Value } from './signal.js';
import { Signals } from './signals.js';
import type { Stimulus } from './stimulus.js';

/** A board that starts settled was powered on this long before time 0. */
const SETTLED_START_NS = 2 ** 46;

/** A board during one run: what firmware drives, and the rules watch. */
export class Board {
  readonly clock = new Clock();
  readonly bus: Bus;
  readonly master: BlockingMaster;
  readonly chips: readonly Chip[];
  readonly findings = new Findings(this.clock);
  readonly failures = new Failures(this.clock);
  readonly nackLog = new NackLog(this.findings);
  /** The supplies are on. */
  readonly power: Flag;
  /** Each stimulus, once it has been applied. */
  readonly stimuli = new Emitter<Stimulus>();
  /** The run is over, and every check has been made. */
  readonly finished = new Emitter();
  /** The MCU's own nonvolatile memory, once its firmware has written to it. */
  readonly mcuMemory: Cell<readonly number[] | undefined>;
  /** Undefined if the board has no table of intervals. */
  readonly sequence: Sequence | undefined;
  /** The firmware has driven a pin of a chip. */
  pinDriven = false;
  ended = false;
  private readonly assembly: Assembly;
  private readonly traffic: Traffic;
  private readonly ending = new Emitter<CutOff>();
  private lineIntent: Intent | undefined = undefined;
  private addressed = false;
  private signalTable: Signals | undefined = undefined;
  private injector: Injector | undefined = undefined;
  private firmwareStoppedNs = Infinity;
  private readonly transfers: TransferPlayer;

  constructor(
    readonly plan: BoardPlan,
    readonly settings: Settings = {},
  ) {
    const { clock, findings, ending } = this;
    clock.now = -SETTLED_START_NS;
    this.assembly = assemble(plan, settings, clock);
    const { bus, chips, supplies, panel } = this.assembly;
    this.bus = bus;
    findings.follow(bus.monitor);
    this.chips = chips;
    this.power = supplies.on;
    this.master = new BlockingMaster(bus);
    this.transfers = new TransferPlayer(this.master);
    this.mcuMemory = new Cell(settings.mcuMemory);
    const traffic = (this.traffic = new Traffic(bus.views, chips));
    traffic.watch(({ messages }) => {
      this.addressed ||= messages.some((message) => traffic.chipOf(message));
    });
    for (const name of settings.allow ?? []) findings.allow(parseRuleName(name));
    const riseNs = riseTimeNs(plan.bus);
    watchForMistakes({
      bus,
      chips,
      findings,
      traffic,
      ending,
      firmwareStoppedNs: () => this.firmwareStoppedNs,
      riseNs,
      busVolts: plan.bus.volts?.value,
      waived: plan.waived.map(({ value }) => value),
      power: this.power,
      nackLog: this.nackLog,
      intent: () => this.intent,
    });

    if (!settings.cold) supplies.switch(true);
    bus.advanceTo(0);
    for (const chip of chips) chip.assumptions.clear();
    panel?.catchUp();
    this.sequence = plan.sequence.size > 0 ? new Sequence(this) : undefined;
    this.powerOn();
    this.sequence?.begin();
  }

  get transactions(): number {
    return this.traffic.count;
  }

  get longestTransactionNs(): number {
    return this.traffic.longestNs;
  }

  /** Whether the firmware has reached a modelled chip, on the bus or by a pin. */
  get reached(): boolean {
    const open = this.bus.monitor.current?.messages ?? [];
    return this.pinDriven || this.addressed || open.some((message) => this.traffic.chipOf(message));
  }

  get signals(): Signals {
    return (this.signalTable ??= new Signals(this.assembly));
  }

  /** It is made on first use, so that a run without faults pays nothing for them. */
  get faults(): Injector {
    return (this.injector ??= new Injector(this.bus));
  }

  /** What each chip's NVM holds now, by id. */
  get nvm(): Map<string, NvmState> {
    return new Map(
      this.chips.flatMap(({ id, parts: { nvm } }) => (nvm ? [[id, nvm.state] as const] : [])),
    );
  }

  get(name: string): Value {
    return this.signals.named(name).get();
  }

  /** Drives or forces a signal, at once or along a ramp. No time passes. */
  set(name: string, value: string | Value, durationNs = 0): void {
    const signal = this.signals.named(name);
    if (!signal.set || (durationNs > 0 && !signal.net))
      throw cannotDrive(signal.name, signal.set !== undefined);
    if (this.clock.now + durationNs > END_OF_TIME_NS) throw pastEndOfTime();
    const setting = parseSetting(signal, value);
    if (signal.net instanceof Pin) signal.net.bareOne = String(value) === '1' ? {} : undefined;
    this.apply({ kind: 'set', signal: signal.name, setting, durationNs }, () =>
      signal.set?.(setting, durationNs),
    );
  }

  release(name: string): void {
    const { release, name: signal } = this.signals.named(name);
    if (!release)
      throw new InputError(
        `${signal} is not a net, so it cannot be released.`,
        'Name a net or a pin.',
      );
    this.apply({ kind: 'release', signal }, release);
  }

  powerOn(): void {
    this.apply({ kind: 'power', on: true }, () => this.assembly.supplies.switch(true));
  }

  powerOff(): void {
    this.apply({ kind: 'power', on: false }, () => this.assembly.supplies.switch(false));
  }

  /** Fits new chips and the seed's next panel. The power should be off. */
  swap(): void {
    this.apply({ kind: 'swap' }, () => {
      for (const { parts } of this.chips) parts.nvm?.renew();
      this.assembly.panel?.next();
    });
  }

  /** Injects a fault, or arms it for a transfer to come. No time passes. */
  fault(fault: Fault): void {
    this.checkRunning();
    // The wires show all that a reset does, so a recording that had it too would do it twice.
    if (fault.kind === 'reset') this.faults.inject(fault);
    else this.apply({ kind: 'fault', fault }, () => this.faults.inject(fault));
  }

  /** Moves time forward to `timeNs`; a time that has passed moves nothing. */
  advanceTo(timeNs: number): void {
    this.checkCanAdvance();
    if (timeNs > END_OF_TIME_NS) throw pastEndOfTime();
    this.bus.advanceTo(Math.max(timeNs, this.clock.now));
  }

  wait(durationNs: number): void {
    this.advanceTo(this.clock.now + durationNs);
  }

  /** Runs the events that are due now. Inside an alarm, the clock is doing that already. */
  flush(): void {
    if (!this.clock.ringing) this.bus.advanceTo(this.clock.now);
  }

  /** Plays messages as an I²C controller does. Without `stop`, the next transfer restarts. */
  transfer(requests: readonly Request[], stop = true): TransferResult {
    this.checkCanAdvance();
    return this.transfers.play(requests, stop);
  }

  /** Plays a scenario's line, with `intent` visible to the rules meanwhile. */
  withIntent(intent: Intent, play: () => void): void {
    this.lineIntent = intent;
    try {
      play();
    } finally {
      this.lineIntent = undefined;
    }
  }

  /**
   * Waits until the chips have seen every edge, their stores have ended and their DACs have
   * settled.
   */
  completeStores(): void {
    this.advanceTo(this.bus.seenByNs);
    for (let timeNs = this.pendingUntilNs; timeNs > this.clock.now; timeNs = this.pendingUntilNs) {
      this.advanceTo(timeNs);
    }
  }

  /** Lets stores complete, and runs the pending checks. `afterFirmware` is called first. */
  finish(cut?: CutOff, afterFirmware?: () => void): void {
    if (this.ended) return;
    if (cut === 'firmware') this.firmwareStoppedNs = this.clock.now;
    afterFirmware?.();
    this.completeStores();
    // A rail that the firmware switched as its last act has yet to cross its level.
    while (this.sequence && !cut && this.clock.nextActivityNs <= END_OF_TIME_NS)
      this.advanceTo(this.clock.nextActivityNs);
    this.bus.monitor.close();
    this.bus.views.release();
    this.traffic.settle();
    this.ending.emit(cut);
    for (const fault of this.injector?.idle ?? [])
      this.unchecked(`The fault "${formatFault(fault)}" never fired: no such byte came.`);
    this.flush();
    this.sequence?.end();
    this.ended = true;
    this.finished.emit();
  }

  /** What the master means by the transaction under way, as far as that is known. */
  get intent(): Intent | undefined {
    return this.transfers.intent ?? this.lineIntent;
  }

  /** Something that the run was meant to check was not. That is a note, and fails a strict run. */
  unchecked(text: string, place?: Place): void {
    if (this.settings.strict) this.failures.add(text, place, { kind: 'unchecked' });
    else this.findings.notes.add(text);
  }

  /** Throws unless the caller may move time, which using the bus does too. */
  checkCanAdvance(): void {
    this.checkRunning();
    if (!this.clock.ringing) return;
    throw new InputError(
      'Time cannot be moved from inside a subscriber.',
      'Note the event there, and wait or use the bus after the call that caused it has returned.',
    );
  }

  /** When the last store or DAC change in progress ends. */
  private get pendingUntilNs(): number {
    const ends = this.chips.flatMap(({ parts }) => [
      parts.nvm?.busyUntilNs ?? 0,
      parts.settledNs?.() ?? 0,
    ]);
    return Math.max(0, ...ends);
  }

  private checkRunning(): void {
    if (this.ended)
      throw new InputError('The run has finished.', 'Create a new twin for another run.');
  }

  private apply(stimulus: Stimulus, action: () => void): void {
    this.checkRunning();
    this.clock.provoke();
    action();
    this.stimuli.emit(stimulus);
    this.flush();
  }
}

function cannotDrive(name: string, settable: boolean): InputError {
  return settable
    ? new InputError(`${name} cannot be ramped.`, 'Use set.')
    : new InputError(
        `${name} cannot be set: the chip decides it.`,
        'Set a supply, a pin, a load, the temperature, ID.stored or ID.writes.',
      );
}
