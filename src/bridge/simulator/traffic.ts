import { BYTE } from '../../blocks/protocol.js';
import type { Chip } from '../../chips/chip.js';
import { seededRandom } from '../../sim/random.js';
import type { SimulatedMaster } from './master.js';

/** A chip to talk to. */
interface Target {
  readonly address: number;
  /** The bytes that its rules single out, without which random bytes would seldom mean anything. */
  readonly specialBytes: readonly number[];
}

/** Values that matter in registers: the ends of the DACs' ranges, and a top bit. */
const COMMON_VALUES = [0x00, 0x7f, 0x80];

export function targetsOf({ machine, parts }: Chip): Target[] {
  if (!machine) return [];
  const specialBytes = Object.values(machine.spec.protocol.write)
    .flat()
    .flatMap(({ byte, when = [] }) => [
      byte,
      ...when.map(({ field, equals }) =>
        field.cell === BYTE && field.mask === 0xff ? equals : undefined,
      ),
    ])
    .filter((value) => typeof value === 'number');
  specialBytes.push(...(parts.registers?.registers.map(({ at }) => at) ?? []));
  return (machine.addresses ?? [machine.address]).map((address) => ({ address, specialBytes }));
}

/** Seeded transactions: mostly well formed, with repeated STARTs, reads, and some broken bytes. */
export class Traffic {
  private draws = 0;

  constructor(
    private readonly master: SimulatedMaster,
    private readonly targets: readonly Target[],
    private readonly seed: number,
  ) {}

  chance(probability: number): boolean {
    return seededRandom(this.seed, 'traffic', this.draws++) < probability;
  }

  below(limit: number): number {
    return Math.floor(seededRandom(this.seed, 'traffic', this.draws++) * limit);
  }

  transaction(): void {
    const target = this.pick(this.targets);
    do this.message(this.chance(0.06) ? { ...target, address: this.below(128) } : target);
    while (this.chance(0.2));
    this.master.stop();
  }

  private pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)] as T;
  }

  private message({ address, specialBytes }: Target): void {
    const { master } = this;
    const reading = this.chance(0.25);
    master.start();
    if (this.chance(0.02)) return master.cut(address << 1, this.below(8));
    // Now and then it carries on after a NACK, as careless firmware does.
    let going = master.write((address << 1) | Number(reading)) || this.chance(0.1);
    const length = this.pick(reading ? [1, 1, 2, 3] : [0, 1, 1, 2, 2, 2, 2, 3]);
    for (let index = 0; going && index < length; index++) {
      if (reading) {
        master.read(index < length - 1);
        continue;
      }
      const choices = index === 0 ? specialBytes : COMMON_VALUES;
      const byte =
        choices.length > 0 && this.chance(index === 0 ? 0.9 : 0.4)
          ? this.pick(choices)
          : this.below(256);
      if (this.chance(0.03)) return master.cut(byte, 1 + this.below(7));
      going = master.write(byte) || this.chance(0.1);
    }
  }
}
