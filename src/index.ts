/// <reference types="node" preserve="true" />
export { BusStuckError, NackError } from './board/controller.js';
export type { BoardDescription } from './board/description.js';
export type { BusTransaction, Edge, Sample, State } from './run/streams.js';
export { createTwin, type Twin, type TwinOptions } from './run/twin.js';
export type { Verdict } from './board/verdict.js';
export { attachTwin as attachBridge, type Bridge, type BridgeOptions } from './bridge/attach.js';
export { type ChipDefinition, defineChip } from './chips/definition.js';
export type { I2cBus, PromisifiedI2cBus } from './adapters/i2c-bus/bus.js';
export {
  i2cBusModule,
  type I2cBusModule,
  type I2cBusOptions,
  openI2cBus,
} from './adapters/i2c-bus/open.js';
export { openTwin } from './files/open-twin.js';
export type { Finding } from './rules/findings.js';
export { InputError } from './sim/errors.js';
export type { SweepRow } from './sweep/rows.js';
export type { SweepKind } from './sweep/kind.js';
export { sweep, type SweepOptions } from './sweep/library.js';
export type { SweepResult } from './sweep/sweep.js';
