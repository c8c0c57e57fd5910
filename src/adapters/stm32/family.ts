import type { ClockTree } from './clock-trees.js';

export const [FLASH, SRAM, APB1, APB2] = [0x08000000, 0x20000000, 0x40000000, 0x40010000];

/** A register of RCC, and a position in it. */
type RccField = readonly [offset: number, position: number];

/** One peripheral of a family. A `plain` one only reads back what was written. */
export interface Unit {
  readonly name: string;
  // prettier-ignore
  readonly kind:
    | 'rcc' | 'gpio' | 'exti' | 'i2c' | 'uart' | 'timer' | 'dma' | 'watchdog' | 'flash' | 'power'
    | 'plain' | 'systick' | 'dwt' | 'unmodelled';
  readonly base: number;
  readonly enable?: RccField;
  /** Where its kernel clock is chosen. */
  readonly select?: RccField;
  /** The NVIC's number for each of its interrupt lines. */
  readonly irqs?: readonly number[];
  /** The DMA routes that carry its requests, with spaces between; see `Dma.routeOf`. */
  readonly rx?: string;
  readonly tx?: string;
  /** The pins that it can have, each with its alternate function: "PB6:4 PB8:4". */
  readonly scl?: string;
  readonly sda?: string;
}

interface Region {
  readonly base: number;
  readonly size: number;
}

/** Option bytes and OTP, which a programmer writes and the twin has no use for. */
export const SYSTEM_MEMORY: Region = { base: 0x1fff0000, size: 0x10000 };

export const hex = (address: number): string => `0x${address.toString(16).padStart(8, '0')}`;

export const within = ({ base, size }: Region, address: number, length = 1): boolean =>
  address >= base && address + length <= base + size;

/** The largest of each kind of memory, and every peripheral, that some part of the family has. */
export interface Family {
  readonly name: 'STM32F1' | 'STM32F4' | 'STM32G0' | 'STM32G4';
  /** Renode's name. */
  readonly cpu: 'cortex-m0+' | 'cortex-m3' | 'cortex-m4f';
  readonly flashSize: number;
  readonly rams: readonly Region[];
  readonly clockTree: ClockTree;
  /** HSE_VALUE in ST's template of stm32xx_hal_conf.h, or on its Nucleo boards. */
  readonly usualHseHz: number;
  readonly units: readonly Unit[];
}

/** The F1 and F4 share their I²C unit and their USART, and so do the G0 and G4. */
export const isOlder = ({ name }: Family): boolean => name.startsWith('STM32F');
