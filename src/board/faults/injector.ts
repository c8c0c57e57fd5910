import type { Bus } from '../../i2c/bus.js';
import { Emitter, type Unsubscribe } from '../../sim/emitter.js';
import { InputError } from '../../sim/errors.js';
import { pickName } from '../../sim/names.js';
import type { Fault } from './fault.js';
import { FaultyDevice, type ActiveFaults } from './faulty-device.js';
import { afterBit, floatMaster, stickSda } from './wire-faults.js';

/** In a reset SDA floats this long after SCL fell: the longest hold time that any part asks for. */
const RESET_HOLD_NS = 300;
/** Each lasting fault that is in force costs a little at every byte. */
const MAX_LASTING = 4096;

interface Injection {
  readonly fault: Fault;
  active: boolean;
  readonly undo: Unsubscribe[];
}

/** A fault that hits one byte, as opposed to one that lasts. */
const isOneShot = ({ kind }: Fault): boolean => kind !== 'stuck-sda' && kind !== 'missing';

/** The id of the chip that a fault names, if it names one. An unknown one is an error. */
export function chipOfFault({ slaves }: Bus, { chip }: Fault): string | undefined {
  const ids = slaves.map(({ id }) => id);
  return chip === undefined ? undefined : pickName('chip on the bus', chip, ids);
}

/** Puts faults on a bus. It watches only the wires, so it works under any master. */
export class Injector implements ActiveFaults {
  /** A fault has taken effect. */
  readonly fired = new Emitter<Fault>();
  /** Those that have not fired yet. */
  readonly idle = new Set<Fault>();
  /** How many transfers the master has begun. */
  private transfers = 0;
  /** The faults that are waiting for a transfer, by its number. */
  private readonly waiting = new Map<number, Injection[]>();
  /** The lasting faults that have yet to end. */
  private readonly lasting = new Set<Injection>();
  /** Those that have begun. Only these are checked at each byte. */
  private readonly begun = new Set<Injection>();

  constructor(private readonly bus: Bus) {
    const { monitor } = bus;
    for (const slave of bus.slaves) slave.intercept(new FaultyDevice(slave.id, monitor, this));
    // SDA that sticks on an idle bus looks like a START too.
    monitor.opened.on(() => bus.masterSda || this.transferBegan());
    monitor.transactions.on(() => this.transferEnded());
  }

  inject(fault: Fault): void {
    if (fault.kind === 'clear') return this.clear();
    chipOfFault(this.bus, fault);
    const injection = { fault, active: false, undo: [] };
    if (!isOneShot(fault)) this.addLasting(injection);
    this.idle.add(fault);
    const { transfer } = fault;
    const now = transfer === undefined || (transfer === 1 && !this.bus.monitor.current);
    if (now && !isOneShot(fault)) return this.begin(injection);
    const number = this.transfers + (transfer ?? 1);
    const others = this.waiting.get(number);
    if (others) others.push(injection);
    else this.waiting.set(number, [injection]);
  }

  isMissing(id: string): boolean {
    return this.active('missing').some((fault) => (chipOfFault(this.bus, fault) ?? id) === id);
  }

  nacks(byte: number): boolean {
    return this.hit('nack', byte).length > 0;
  }

  flips(byte: number): number {
    return this.hit('flip', byte).reduce((mask, { bit = 0 }) => mask ^ (1 << bit), 0);
  }

  private active(kind: Fault['kind']): Fault[] {
    return [...this.begun].flatMap(({ fault }) => (fault.kind === kind ? [fault] : []));
  }

  private hit(kind: Fault['kind'], byte: number): Fault[] {
    const faults = this.active(kind).filter((fault) => (fault.byte ?? 0) === byte);
    for (const fault of faults) this.fire(fault);
    return faults;
  }

  private fire(fault: Fault): void {
    if (this.idle.delete(fault)) this.fired.emit(fault);
  }

  private addLasting(injection: Injection): void {
    if (this.lasting.size < MAX_LASTING) return void this.lasting.add(injection);
    throw new InputError(
      `At most ${MAX_LASTING} stuck-sda and missing faults can be pending at once.`,
      'Put each fault just before the transfer that it is for.',
    );
  }

  private clear(): void {
    this.waiting.clear();
    for (const injection of [...this.lasting, ...this.begun]) this.end(injection);
  }

  private transferBegan(): void {
    const due = this.waiting.get(++this.transfers) ?? [];
    this.waiting.delete(this.transfers);
    for (const injection of due) this.begin(injection);
  }

  private transferEnded(): void {
    const { bus } = this;
    for (const injection of this.begun) if (isOneShot(injection.fault)) this.end(injection);
    for (const injection of this.waiting.get(this.transfers + 1) ?? []) {
      if (isOneShot(injection.fault)) continue;
      // The chip with the widest spike filter must see this STOP first.
      const seenNs = Math.max(bus.seenByNs, bus.clock.now) + 1;
      this.schedule(injection, seenNs, () => this.begin(injection));
    }
  }

  private begin(injection: Injection): void {
    if (injection.active) return;
    injection.active = true;
    this.begun.add(injection);
    const { bus } = this;
    const { fault, undo } = injection;
    const { kind, byte = 0, bit = 0, forNs } = fault;
    if (forNs !== undefined)
      this.schedule(injection, bus.clock.now + forNs, () => this.end(injection));
    if (kind === 'stuck-sda') undo.push(stickSda(bus, fault));
    if (kind === 'reset') undo.push(afterBit(bus, byte, bit, () => this.reset(injection)));
    if (!isOneShot(fault)) this.fire(fault);
  }

  private reset({ fault, undo }: Injection): void {
    undo.pop()?.();
    undo.push(floatMaster(this.bus, RESET_HOLD_NS));
    this.fire(fault);
  }

  private schedule({ undo }: Injection, timeNs: number, action: () => void): void {
    const alarm = this.bus.clock.observerAlarm(action);
    alarm.at(timeNs);
    undo.push(() => alarm.cancel());
  }

  private end(injection: Injection): void {
    this.lasting.delete(injection);
    this.begun.delete(injection);
    for (const undo of injection.undo.splice(0)) undo();
  }
}
