/**
 * Reads the values of a part file whose shape is known to be right, and gives each error its line.
 */
import {
  type Register,
  type RegisterSpec,
  resolveRegisters,
  WIDEST_REGISTER,
} from '../blocks/registers/register.js';
import type { Range } from '../chips/definition.js';
import { checkAddress } from '../i2c/transfer.js';
import { at, InputError, quote } from '../sim/errors.js';
import { unknownName } from '../sim/names.js';
import { giveWholeNumber, hex, parseQuantity, type Unit } from '../sim/units.js';
import type { PartDescription } from './part-description.js';
import type { Origin, Path } from './planner.js';

type Value = string | number;

const MAX_ADDRESSES = 8;
const SIGNAL_NAME = /^[a-z]\w{0,63}$/i;
/** Every part has these signals. */
const TAKEN = ['vin', 'busy', 'writes', 'wear', 'stored', 'memory'];

export class PartValues {
  private readonly names = new Set(TAKEN);

  constructor(
    readonly description: PartDescription,
    private readonly origin: Origin,
  ) {}

  refuse(path: Path, problem: string, remedy: string): never {
    throw new InputError(problem, remedy, this.origin.locate?.(path));
  }

  read<T>(path: Path, action: () => T): T {
    return at(this.origin.locate?.(path), action);
  }

  quantity(path: Path, value: Value, unit: Unit): number {
    return this.read(path, () => parseQuantity(String(value), unit));
  }

  whole(path: Path, value: Value, min = 0, max = 2 ** 32 - 1): number {
    const number = /^0b[01]+$/i.test(String(value))
      ? Number(value)
      : this.quantity(path, value, '');
    if (Number.isInteger(number) && number >= min && number <= max) return number;
    const key = String(path.findLast((step) => typeof step === 'string'));
    return this.refuse(
      path,
      `\`${key}\` cannot be ${quote(String(value))}.`,
      giveWholeNumber(min, max),
    );
  }

  range(path: Path, given: readonly [Value, Value] | undefined, unit: Unit): Range | undefined {
    if (!given) return undefined;
    const [min, max] = [this.quantity(path, given[0], unit), this.quantity(path, given[1], unit)];
    return min < max
      ? [min, max]
      : this.refuse(path, 'This range is backwards.', 'Give the lower value first.');
  }

  powerOfTwo(path: Path, value: Value, max: number): number {
    const number = this.whole(path, value, 1, max);
    if ((number & (number - 1)) === 0) return number;
    return this.refuse(path, `${number} is not a power of two.`, 'Give one such as 8 or 256.');
  }

  /** Reserves a name for one of the part's signals, and returns it in lower case. */
  claim(path: Path, name: string, within?: string): string {
    const signal = `${within ? `${within}.` : ''}${name}`.toLowerCase();
    if (!SIGNAL_NAME.test(name))
      this.refuse(
        path,
        `${quote(name)} cannot be a name.`,
        'Begin with a letter, and use letters, digits and "_".',
      );
    if (this.names.has(signal) || (within && name.toLowerCase() === 'stored'))
      this.refuse(
        path,
        `The name ${quote(name)} is taken.`,
        `Each register and output needs one of its own, and none of ${TAKEN.join(', ')}.`,
      );
    this.names.add(signal);
    return signal;
  }

  /** A name for a pin that is on this net. */
  freeName(net: string): string {
    let name = net.replace(/\W/g, '_').replace(/^(?![a-z])/, 'net');
    while (this.names.has(name)) name += '_in';
    return this.claim([], name);
  }

  addresses(): number[] {
    const path = ['address'];
    const addresses = [this.description.address]
      .flat()
      .map((value) => this.read(path, () => checkAddress(this.whole(path, value))));
    if (
      addresses.length === 0 ||
      new Set(addresses).size !== addresses.length ||
      addresses.length > MAX_ADDRESSES
    )
      this.refuse(
        path,
        'These addresses cannot be used.',
        `Give 1 to ${MAX_ADDRESSES} different ones.`,
      );
    return addresses;
  }

  registers(addresses: readonly number[]): Register[] {
    const specs = (this.description.registers ?? []).map((given, index): RegisterSpec => {
      const path = (...keys: string[]): Path => ['registers', index, ...keys];
      const number = (
        key: 'address' | 'bytes' | 'mask' | 'reset' | 'stores',
        min?: number,
        max?: number,
      ) => (given[key] === undefined ? undefined : this.whole(path(key), given[key], min, max));
      const { name, text, access, stored, clearsAfter } = given;
      this.claim(path('name'), name);
      const address = number('address');
      if (address !== undefined && !addresses.includes(address))
        this.read(path('address'), () => {
          throw unknownName(
            'address of this part',
            `${hex(address)}h`,
            addresses.map((one) => `${hex(one)}h`),
          );
        });
      const fields = Object.entries(given.fields ?? {}).map(([field, value]) => {
        const spec = typeof value === 'object' ? value : { mask: value };
        this.claim(path('fields', field), field, name);
        return [field, { ...spec, mask: this.whole(path('fields', field), spec.mask, 1) }] as const;
      });
      return {
        ...{ name, text, access, mask: number('mask'), reset: number('reset') },
        at: this.whole(path('at'), given.at, 0, 0xff),
        bank: Math.max(0, addresses.indexOf(address ?? NaN)),
        bytes: number('bytes', 1, WIDEST_REGISTER),
        stored:
          stored === undefined || typeof stored === 'boolean'
            ? stored
            : this.whole(path('stored'), stored),
        stores: given.stores === 'any' ? 'any' : number('stores', 1),
        clearsAfterNs:
          clearsAfter === undefined ? 0 : this.quantity(path('clearsAfter'), clearsAfter, 'ns'),
        fields: Object.fromEntries(fields),
      };
    });
    return resolveRegisters(specs, (index, ...keys) =>
      this.origin.locate?.(['registers', index, ...keys]),
    );
  }
}
