import type { Board } from '../board/board.js';
import type { Chip } from '../chips/chip.js';
import type { Slave } from '../i2c/slave.js';
import { InputError } from '../sim/errors.js';
import { hex } from '../sim/units.js';
import { compile } from './compile.js';
import { raiseStaleRead } from './mismatch.js';
import { ChipProxy } from './chip-proxy.js';
import { TableProxy } from './table-proxy.js';

const MAX_CHIPS = 8;
/** Of the MCU's 16 KB for tables, this much may be registers and memories. */
const MAX_ARRAY_BYTES = 10 * 1024;

/** The devices on the twin's bus that the MCU emulates. */
export interface Attachment {
  /** In the order of the MCU's table. */
  readonly proxies: readonly ChipProxy[];
  /** Removes the proxies, and unmutes the other devices. */
  readonly detach: () => void;
}

function checkCount(slaves: readonly Slave[]): void {
  if (slaves.length === 0) {
    throw new InputError(
      'This board has no I²C chip for the bridge to emulate.',
      'Choose a board that has one.',
    );
  }
  if (slaves.length > MAX_CHIPS) {
    throw new InputError(
      `The bridge can emulate ${MAX_CHIPS} chips at once, and this board has ${slaves.length}.`,
      'Take some out of the board file.',
    );
  }
}

function checkAddresses(slaves: readonly Slave[]): void {
  const owners = new Map<number, string>();
  const all = slaves.flatMap(({ id, device }) =>
    (device.addresses ?? [device.address]).map((address) => ({ id, address })),
  );
  for (const { id, address } of all) {
    const first = owners.get(address) ?? id;
    owners.set(address, first);
    if (first === id) continue;
    throw new InputError(
      `${first} and ${id} both have the address ${hex(address)}h.`,
      'The bridge can emulate only one chip at an address: change a strap, or take one out.',
    );
  }
}

function fromTable(
  board: Board,
  chip: Chip,
  slave: Slave,
  room: { bytes: number },
  notify: (text: string) => void,
): ChipProxy {
  const { machine } = chip;
  const { protocol, conditions = {}, nvm } = machine?.spec ?? {};
  const bytes = Object.values(protocol?.arrays ?? {}).reduce((sum, { length }) => sum + length, 0);
  const program = !protocol
    ? 'it has no table of rules'
    : bytes > room.bytes
      ? 'its memory does not fit in the bridge'
      : compile(protocol, Object.keys(conditions), nvm !== undefined);
  if (machine && typeof program !== 'string') {
    room.bytes -= bytes;
    return new TableProxy(slave, chip, machine, program, (...read) =>
      raiseStaleRead(board, chip, ...read),
    );
  }
  notify(`The bridge will stretch the clock for ${chip.label}, because ${program as string}.`);
  return new ChipProxy(slave, chip);
}

/**
 * Without `stretch`, the MCU emulates every chip of the board, and the board's other devices are
 * assumed to be on the rig. With it, the MCU emulates those too, and asks the twin about every
 * byte.
 */
export function attachProxies(
  board: Board,
  stretch: boolean,
  notify: (text: string) => void,
): Attachment {
  const chipOf = (slave: Slave): Chip | undefined =>
    board.chips.find((chip) => chip.slave === slave);
  const emulated = board.bus.slaves.filter((slave) => stretch || chipOf(slave));
  checkCount(emulated);
  // The straps of a chip that is not powered say nothing yet.
  checkAddresses(emulated.filter((slave) => chipOf(slave)?.ready.value ?? true));
  const unmutes = board.bus.slaves
    .filter((slave) => !emulated.includes(slave))
    .map((slave) => slave.mute());
  const room = { bytes: MAX_ARRAY_BYTES };
  const proxies = emulated.map((slave) => {
    const chip = chipOf(slave);
    return chip && !stretch
      ? fromTable(board, chip, slave, room, notify)
      : new ChipProxy(slave, chip);
  });
  const detach = (): void => {
    for (const proxy of proxies) proxy.detach();
    for (const undo of unmutes) undo();
  };
  return { proxies, detach };
}
