/** What the board file says about an 8051: where its pins are, and what its vendor's registers hold. */
import type { Board } from '../../board/board.js';
import { at, InputError, quote } from '../../sim/errors.js';
import { noteMissingPin } from '../image/pins.js';
import { ACC, B, DPH, DPL, PORTS, PSW, SFR, SP, STANDARD_SFRS, XDATA } from './registers.js';

/**
 * A `port` bit is quasi-bidirectional: 0 pulls its net low, and it reads the net. An `in` bit only
 * reads. A `dir` bit is a direction, with the output at 0: a 1 pulls the net low.
 */
type Role = 'port' | 'in' | 'dir';

export interface WiredBit {
  readonly name: string;
  readonly address: number;
  readonly mask: number;
  readonly role: Role;
  readonly net: string;
}

/** A byte's value at reset; or, with a `mask`, one bit that always reads the same. */
interface Preset {
  readonly address: number;
  readonly mask?: number;
  readonly value: number;
}

export interface Wiring {
  readonly bits: readonly WiredBit[];
  readonly presets: readonly Preset[];
}

const NAME =
  /^(?:P(?<port>\d+)|(?<space>SFR|XDATA)[.: []?(?:0X(?<hex>[\dA-F]+)|(?<suffixed>[\dA-F]+)H)\]?)(?:[._^](?<bit>\d+))?(?:\.(?<role>IN|DIR))?$/;
const NAME_REMEDY = 'Write it as P1.6, sfr.0xa5.3 or xdata.0xffc1.0.';
const CPU_REGISTERS = [ACC, B, DPH, DPL, PSW, SP];

function addressOf(name: string, groups: Record<string, string | undefined>): number {
  const { port, space, hex, suffixed = '' } = groups;
  const number = parseInt(hex ?? suffixed, 16);
  if (space === 'XDATA' && number <= 0xffff) return XDATA + number;
  if (space === 'SFR' && number >= 0x80 && number <= 0xff) {
    if (!CPU_REGISTERS.includes(SFR + number)) return SFR + number;
    throw new InputError(`${name} is one of the CPU's own registers.`, 'Check the address.');
  }
  const address = PORTS[Number(port)];
  if (address !== undefined) return address;
  throw new InputError(
    `An 8051 has no ${name}.`,
    "It has ports P0 to P3, SFRs from 0x80 to 0xff and XDATA to 0xffff. Name a vendor's port by its SFR: sfr.0xc0.3.",
  );
}

/** Undefined for a name in another MCU's style. */
function parseName(name: string): { address: number; mask?: number; role: Role } | undefined {
  const groups = NAME.exec(name)?.groups;
  if (!groups) {
    if (!/^(SFR|XDATA)/.test(name)) return undefined;
    throw new InputError(`Cannot read ${quote(name)}.`, NAME_REMEDY);
  }
  const { bit, role } = groups;
  if (Number(bit) > 7) throw new InputError(`${name} is past bit 7.`, 'Bits count from 0.');
  return {
    address: addressOf(name, groups),
    mask: bit === undefined ? undefined : 1 << Number(bit),
    role: role === 'IN' ? 'in' : role === 'DIR' ? 'dir' : 'port',
  };
}

function wiredBits(board: Board): WiredBit[] {
  const bits: WiredBit[] = [];
  for (const [name, { value: net, place }] of board.plan.mcuPins) {
    at(place, () => {
      const parsed = /^P\d+$/.test(name) ? undefined : parseName(name);
      if (!parsed) return noteMissingPin(board, 'The 8051', name, net);
      const { address, mask, role } = parsed;
      if (mask === undefined) throw new InputError(`${name} is a byte, not a pin.`, NAME_REMEDY);
      if (STANDARD_SFRS.includes(address) && !PORTS.includes(address))
        throw new InputError(
          `${name} belongs to a timer, the UART or the interrupts.`,
          NAME_REMEDY,
        );
      const same = bits.find((other) => other.address === address && other.mask === mask);
      if (same) throw new InputError(`${name} is wired already, as ${same.name}.`, 'Name it once.');
      return bits.push({ name, address, mask, role, net });
    });
  }
  return bits;
}

function presets({ plan }: Board): Preset[] {
  return [...plan.mcuRegisters].map(([name, { value, place }]) =>
    at(place, () => {
      const parsed = parseName(name);
      if (parsed?.role !== 'port') {
        const remedy = 'Name a byte, as in sfr.0x9f, or a bit, as in xdata.0xff00.7.';
        throw new InputError(`${quote(name)} is not a register of an 8051.`, remedy);
      }
      const { address, mask } = parsed;
      if (mask !== undefined && STANDARD_SFRS.includes(address) && !PORTS.includes(address))
        throw new InputError(`${name} is a bit that the 8051 itself sets.`, 'Preset its byte.');
      if (value <= (mask === undefined ? 0xff : 1)) return { address, mask, value };
      const remedy = mask === undefined ? 'Give 0 to 0xff.' : 'A bit is 0 or 1.';
      throw new InputError(`${name} cannot hold ${value}.`, remedy);
    }),
  );
}

export const wiringOf = (board: Board): Wiring => ({
  bits: wiredBits(board),
  presets: presets(board),
});
