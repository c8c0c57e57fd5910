/** Connects an I²C unit to the board's bus, or to an empty one. */
import type { Pads } from '../../../i2c/sequencer.js';
import type { Chip, ChipContext } from '../chip.js';
import { Dma } from '../dma.js';
import type { Unit } from '../family.js';
import type { Slot } from '../peripheral.js';
import { pinOptionsOf } from '../pins.js';
import type { I2cSlot } from './unit.js';

/** The pads of a unit that has a bus to itself, with pull-ups and no chips. */
function emptyBus(): Pads {
  const levels = { scl: true, sda: true };
  return { drive: (scl, sda) => Object.assign(levels, { scl, sda }), read: (line) => levels[line] };
}

function unconnectedNote({ family, wiring }: ChipContext, line: 'scl' | 'sda'): string {
  const options = pinOptionsOf(wiring.unit, line).map(({ pin, alternate }) =>
    family.name === 'STM32F1'
      ? `${pin}${alternate ? ' (remapped)' : ''}`
      : `${pin} (AF${alternate})`,
  );
  const placed = [...wiring.pins].find(([, net]) => net === line)?.[0];
  return (
    `${wiring.unit.name} does not reach the board's ${line.toUpperCase()}, since no pin on that ` +
    `wire is in its alternate function. It can have ${options.join(', ')}` +
    `${placed ? `; the board file says ${placed}` : ''}.`
  );
}

export function i2cSlot(chip: Chip, context: ChipContext, unit: Unit, slot: Slot): I2cSlot {
  const { board, wiring, here } = context;
  const isOnBoardBus = unit === wiring.unit;
  return {
    ...slot,
    bus: board.bus,
    pads: isOnBoardBus ? chip.pins.pads : emptyBus(),
    dmaBytesLeft: () => Math.max(0, ...chip.all(Dma).map((dma) => dma.itemsLeftFrom(unit.base))),
    starting: () => {
      if (!isOnBoardBus) {
        return slot.note(
          `The firmware used ${unit.name}, where nothing answers: the board is on ` +
            `${wiring.unit.name}. mcu.bus in the board file changes that.`,
        );
      }
      board.findings.place = here();
      for (const line of chip.pins.unconnected) slot.note(unconnectedNote(context, line));
    },
  };
}
