/** `biastwin/chip`: what the built-in chips are made of, for making your own. */
export { comparator, delayed, latch, logicInput } from './blocks/comparator.js';
export { currentDac } from './blocks/current-dac.js';
export { assumed, datasheet } from './blocks/figure.js';
export { Machine } from './blocks/machine.js';
export { nvmBehaviours, nvmFigures, nvmOptions } from './blocks/nvm-tables.js';
export { Nvm } from './blocks/nvm.js';
export * as rules from './blocks/protocol.js';
export { boost, ldo, openDrain, softStart } from './blocks/regulator.js';
export { FAST_MODE, STANDARD_MODE } from './chips/bus-modes.js';
export { type ChipContext, type ChipDefinition, defineChip } from './chips/definition.js';
export type { Device, Reply } from './i2c/device.js';
export { all, Cell, computed, not, when } from './sim/cell.js';
export { derive } from './sim/derived.js';
