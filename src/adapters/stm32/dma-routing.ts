/** What each family's DMA controllers can reach, and how requests are routed to their channels. */
import type { Chip, ChipContext } from './chip.js';
import { Dma, type DmaBus } from './dma.js';
import { APB1, type Family, FLASH, hex, SRAM, within } from './family.js';
import { type Direction, field, type Slot } from './peripheral.js';

function reaches({ name, flashSize, rams }: Family, slot: Slot, address: number): boolean {
  // An F4's CCM is on the CPU's own bus.
  const reached = rams.filter(({ base }) => base === SRAM || name !== 'STM32F4');
  const regions = [{ base: FLASH, size: flashSize }, { base: 0, size: flashSize }, ...reached];
  if (address >= APB1 || regions.some((region) => within(region, address))) return true;
  slot.note(`A DMA transfer ended in an error (TEIF), since DMA cannot reach ${hex(address)}.`);
  return false;
}

function requests(
  chip: Chip,
  slot: Slot,
  address: number,
  direction: Direction,
  route: string,
): boolean {
  const unit = chip.unitAt(address);
  if (unit.kind !== 'i2c' && unit.kind !== 'uart')
    slot.note(`DMA for ${unit.name} never runs: the twin has it only for I2C and the UARTs.`);
  if (!chip.requestsDma(unit, direction)) return false;
  if (route.split(' ').some((each) => unit[direction]?.split(' ').includes(each))) return true;
  const request = `${unit.name}_${direction.toUpperCase()}`;
  slot.note(`The DMA channel that points at ${unit.name} does not get the request ${request}.`);
  return false;
}

export function routedDma(chip: Chip, { family, memory }: ChipContext, slot: Slot): Dma {
  const bus: DmaBus = {
    read: (address, width) =>
      address < APB1 ? memory.read(address, width) : chip.read(address, width).value,
    write: (address, ...rest) => (address < APB1 ? memory : chip).write(address, ...rest),
    requests: (...request) => requests(chip, slot, ...request),
    reaches: (address) => reaches(family, slot, address),
  };
  const number = Number(slot.name.at(-1));
  const mux = chip.named('DMAMUX');
  // DMA2's channels follow DMA1's, of which a G4 has six or eight.
  const firsts = number === 1 ? [0] : family.name === 'STM32G0' ? [7] : [6, 8];
  return new Dma(bus, family.name === 'STM32F4', (channel, control) => {
    if (mux) return firsts.map((first) => field(mux.get(4 * (first + channel)), 0, 7)).join(' ');
    if (family.name === 'STM32F1') return `${number}.${channel + 1}`;
    return `${number}.${channel}.${field(control, 25, 3)}`;
  });
}
