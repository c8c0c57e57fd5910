/** No compiler checks the types of a chip in JavaScript, so they are checked as it runs. */
import type { Device, Reply, Sent } from '../i2c/device.js';
import { Interceptor } from '../i2c/interceptor.js';
import { InputError, isInputError, messageOf, type Place } from '../sim/errors.js';
import type { ChipDefinition, Parts } from './definition.js';

const REPLY = "Return {} to ACK, or { nack: 'busy', text: 'why' } to NACK.";
const SENT = 'Return { value: 0x42 }, with a whole number from 0 to 255.';

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !(value instanceof Promise);

const isWithin = (value: unknown, most: number): boolean =>
  typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= most;

function describeValue(value: unknown): string {
  if (value instanceof Promise) return 'a promise';
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  return (JSON.stringify(value) ?? 'undefined').slice(0, 60);
}

/** The line of the chip's module on which a function begins. */
function placeOf({ source }: ChipDefinition, ...functions: unknown[]): Place | undefined {
  const offset = functions
    .map((one) => source?.text.indexOf(String(one)) ?? -1)
    .find((at) => at >= 0);
  return (
    source && { file: source.file, line: source.text.slice(0, offset ?? 0).split('\n').length }
  );
}

/** Adds a file and a line to what a chip's own code throws, if it was loaded from a file. */
function withSourceLine<T>(
  definition: ChipDefinition,
  name: string,
  owner: unknown,
  call: () => T,
): T {
  try {
    return call();
  } catch (error) {
    if (!definition.source || isInputError(error)) throw error;
    const problem = `${definition.part}'s ${name} threw: ${messageOf(error)}.`;
    throw new InputError(problem, 'Correct that function.', placeOf(definition, owner));
  }
}

/** Builds a chip, and refuses parts of the wrong shape. */
export function checkedParts(definition: ChipDefinition, build: () => Parts): Parts {
  const parts: unknown = withSourceLine(definition, 'function', definition.build, build);
  const refuse = (problem: string, remedy: string): never => {
    throw new InputError(
      `${definition.part}'s ${problem}.`,
      remedy,
      placeOf(definition, definition.build),
    );
  };
  const isCell = (value: unknown): boolean =>
    isRecord(value) && 'value' in value && isRecord(value.changed);
  if (!isRecord(parts) || !isCell(parts.powered))
    return refuse(
      'function returned no `powered` flag',
      'Return { powered: comparator(chip.pins.vcc, 1.5), device }.',
    );
  for (const name of ['enabled', 'code'])
    if (parts[name] && !isCell(parts[name]))
      refuse(`\`${name}\` is ${describeValue(parts[name])}`, 'Give a Cell.');
  const { device, nvm } = parts;
  // An Nvm from another copy of this package also works, unless that copy is older.
  if (nvm && !(isRecord(nvm) && 'slotAt' in nvm))
    refuse(
      '`nvm` is not an Nvm of this version of biastwin',
      "Make it with Nvm, and run the biastwin that is installed beside the chip's module.",
    );
  if (device && !(isRecord(device) && isWithin(device.address, 0x7f)))
    refuse(
      'device has no 7-bit `address`',
      'Give a number from 0x00 to 0x7f, without the read bit.',
    );
  return parts as unknown as Parts;
}

export class CheckedDevice extends Interceptor {
  constructor(private readonly definition: ChipDefinition) {
    super();
  }

  override start(): Reply | undefined {
    return this.next.start && (this.ask('start', () => super.start()) as Reply | undefined);
  }

  override addressed(read: boolean, address?: number): Reply {
    return this.reply('addressed', () => super.addressed(read, address));
  }

  override write(byte: number): Reply {
    return this.reply('write', () => super.write(byte));
  }

  override read(): Sent {
    const sent = this.ask('read', () => super.read());
    if (isRecord(sent) && isWithin(sent.value, 0xff)) return sent as unknown as Sent;
    throw this.wrong('read', `returned ${describeValue(sent)}`, SENT);
  }

  protected override pass<T extends Reply | undefined>(call: () => T): T {
    return withSourceLine(this.definition, 'device', this.definition.build, call);
  }

  private reply(name: keyof Device, call: () => unknown): Reply {
    const reply = this.ask(name, call);
    if (isRecord(reply) && !('ack' in reply && !reply.ack && !reply.nack)) return reply;
    throw this.wrong(name, `returned ${describeValue(reply)}`, REPLY);
  }

  private ask(name: keyof Device, call: () => unknown): unknown {
    if (typeof this.next[name] === 'function') return call();
    throw this.wrong(name, 'is missing', 'A device needs addressed, write and read.');
  }

  private wrong(name: keyof Device, what: string, remedy: string): InputError {
    const { definition } = this;
    const place = placeOf(
      definition,
      Reflect.get(this.next, name) ?? definition.build,
      definition.build,
    );
    return new InputError(`${definition.part}'s ${name}() ${what}.`, remedy, place);
  }
}
