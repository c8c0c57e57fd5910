/** Sections 8.3.8, Fault Handling and Recovery, and 8.3.10, Interrupt Pin. */
import type { RegisterFile } from '../../blocks/registers/register-file.js';
import type { Register } from '../../blocks/registers/register.js';
import { openDrain } from '../../blocks/regulator.js';
import { computed, type Flag, track } from '../../sim/cell.js';
import type { Alarm } from '../../sim/clock.js';
import type { Tps65185 } from './tables.js';

type Flags = 'INT1' | 'INT2';

interface Fault {
  readonly in: Flags;
  readonly mask: number;
  readonly present: Flag;
  /** For one that stops the rails: what it is called, and how it stops them. */
  readonly shutdown?: { readonly name: string; readonly stop: () => void };
}

export class Interrupts {
  /** Those that must be read before the rails can start again. */
  private readonly unread = new Set<Register>();
  private cause = '';
  private readonly faults: Fault[] = [];
  private readonly reassert: Alarm;

  constructor(
    chip: Tps65185,
    private readonly file: RegisterFile,
    private readonly awake: Flag,
  ) {
    const cell = (name: string) => file.cellOf(file.named(name));
    const [int1, int2, en1, en2] = [cell('INT1'), cell('INT2'), cell('INT_EN1'), cell('INT_EN2')];
    const pending = computed(
      [int1, int2, en1, en2],
      () => ((int1.value & en1.value) | (int2.value & en2.value)) !== 0,
    );
    chip.pins.int.drive(openDrain(chip.high, pending));
    this.reassert = chip.clock.alarm(() =>
      this.faults.forEach((fault) => this.flagIfPresent(fault)),
    );
    file.wasRead.on(({ register }) => {
      if (register.clearedByRead === 0) return;
      this.unread.delete(register);
      if (!this.reassert.pending && this.faults.some(({ present }) => present.value))
        this.reassert.after(chip.figures.reassertTime);
    });
  }

  /** Why the rails cannot start, if they cannot. */
  get lockout(): string | undefined {
    const active = this.faults.find(({ present, shutdown }) => shutdown && present.value);
    if (active) return `${active.shutdown?.name} is still there`;
    const names = [...this.unread].map(({ name }) => name).join(' and ');
    return names ? `${this.cause} shut them down, and nothing has read ${names} since` : undefined;
  }

  watch(fault: Fault): void {
    this.faults.push(fault);
    track([fault.present], () => this.flagIfPresent(fault));
  }

  raise(flags: Flags, mask: number): void {
    this.file.setBits(this.file.named(flags), mask, mask);
  }

  /** WAKEUP has been cycled. */
  restart(): void {
    this.unread.clear();
    for (const name of ['INT1', 'INT2']) this.file.set(this.file.named(name), 0);
    for (const fault of this.faults) this.flagIfPresent(fault);
  }

  private flagIfPresent({ in: flags, mask, present, shutdown }: Fault): void {
    if (!present.value || !this.awake.value) return;
    this.raise(flags, mask);
    if (!shutdown) return;
    this.cause = shutdown.name;
    this.unread.add(this.file.named('INT1')).add(this.file.named('INT2'));
    shutdown.stop();
  }
}
