/** Memory maps, interrupts and DMA requests as in ST's CMSIS headers, and pins as in its open pin data. */
import { F1_CLOCKS, F4_CLOCKS, G0_CLOCKS, G4_CLOCKS } from './clock-trees.js';
import { APB1, APB2, type Family, SRAM, type Unit } from './family.js';

const KB = 1024;
const CCM = 0x10000000;

type Details = Omit<Unit, 'name' | 'kind' | 'base' | 'irqs'>;
type Row = readonly [name: string, base: number, irqs: readonly number[], details?: Details];

/** With few exceptions, a peripheral's enable bit follows from its place on its APB. */
function onApb(enr1: number, enr2: number, rows: readonly Row[]): Unit[] {
  return rows.map(([name, base, irqs, details]) => {
    const kind = name.startsWith('I2C') ? 'i2c' : name.startsWith('TIM') ? 'timer' : 'uart';
    const [register, index] =
      base >= APB2 ? [enr2, (base - APB2) / KB] : [enr1, (base - APB1) / KB];
    return {
      name,
      kind,
      base,
      irqs,
      enable: [register + 4 * (index >> 5), index % 32],
      ...details,
    };
  });
}

const ports = (letters: string, base: number, enr: number, firstBit = 0): Unit[] =>
  [...letters].map((letter, index) => ({
    name: `GPIO${letter}`,
    kind: 'gpio',
    base: base + index * KB,
    enable: [enr, firstBit + index],
  }));

const dmas = (base: number, enr: number, firstBit: number, ...irqs: number[][]): Unit[] =>
  irqs.map((lines, index) => ({
    name: `DMA${index + 1}`,
    kind: 'dma',
    base: base + index * KB,
    enable: [enr, firstBit + index],
    irqs: lines,
  }));

const named = (kind: Unit['kind'], bases: Record<string, number>): Unit[] =>
  Object.entries(bases).map(([name, base]) => ({ name, kind, base }));

const times = (count: number, irq: number): number[] => new Array<number>(count).fill(irq);
const upFrom = (first: number, count: number): number[] => times(count, first).map((n, i) => n + i);

const exti = (base: number, irqs = [...upFrom(6, 5), ...times(5, 23), ...times(6, 40)]): Unit => ({
  name: 'EXTI',
  kind: 'exti',
  base,
  irqs,
});

const system = (rcc: number, flash: number): Unit[] => [
  ...named('rcc', { RCC: rcc }),
  ...named('flash', { FLASH: flash }),
  ...named('power', { PWR: 0x40007000 }),
  ...named('watchdog', { IWDG: 0x40003000 }),
  ...named('systick', { SysTick: 0xe000e000 }),
  ...named('dwt', { DWT: 0xe0001000 }),
  ...named('plain', { DBGMCU: 0xe0042000 }),
  ...named('unmodelled', { RTC: 0x40002800, WWDG: 0x40002c00, SPI1: 0x40013000, SPI2: 0x40003800 }),
  ...named('unmodelled', { SPI3: 0x40003c00, CRC: 0x40023000, ITM: 0xe0000000 }),
];

/** A timer's lines are update, and capture/compare. */
const TIM2_TO_7: Row[] = [
  ['TIM2', 0x40000000, [28, 28]],
  ['TIM3', 0x40000400, [29, 29]],
  ['TIM4', 0x40000800, [30, 30]],
  ['TIM5', 0x40000c00, [50, 50]],
  ['TIM6', 0x40001000, [54]],
  ['TIM7', 0x40001400, [55]],
];
const TIM12_TO_14: Row[] = [
  ['TIM12', 0x40001800, [43, 43]],
  ['TIM13', 0x40001c00, [44, 44]],
  ['TIM14', 0x40002000, [45, 45]],
];
const TIM15_TO_17: Row[] = [
  ['TIM15', 0x40014000, [24, 24]],
  ['TIM16', 0x40014400, [25, 25]],
  ['TIM17', 0x40014800, [26, 26]],
];

// prettier-ignore
const F1: Family = {
  name: 'STM32F1', cpu: 'cortex-m3', clockTree: F1_CLOCKS, usualHseHz: 8e6,
  flashSize: 1024 * KB, rams: [{ base: SRAM, size: 96 * KB }],
  units: [
    ...system(0x40021000, 0x40022000),
    ...ports('ABCDEFG', 0x40010800, 0x18, 2),
    ...dmas(0x40020000, 0x14, 0, upFrom(11, 7), [56, 57, 58, 59, 59]),
    exti(0x40010400),
    { name: 'AFIO', kind: 'plain', base: 0x40010000, enable: [0x18, 0] },
    ...onApb(0x1c, 0x18, [
      // Here an alternate function is I2C1_REMAP.
      ['I2C1', 0x40005400, [31, 32], { rx: '1.7', tx: '1.6', scl: 'PB6:0 PB8:1', sda: 'PB7:0 PB9:1' }],
      ['I2C2', 0x40005800, [33, 34], { rx: '1.5', tx: '1.4', scl: 'PB10:0', sda: 'PB11:0' }],
      ['USART1', 0x40013800, [37], { tx: '1.4' }],
      ['USART2', 0x40004400, [38], { tx: '1.7' }],
      ['USART3', 0x40004800, [39], { tx: '1.2' }],
      ['UART4', 0x40004c00, [52], { tx: '2.5' }],
      ['UART5', 0x40005000, [53]],
      ['TIM1', 0x40012c00, [25, 27]],
      ['TIM8', 0x40013400, [44, 46]],
      ['TIM9', 0x40014c00, [24, 24]],
      ['TIM10', 0x40015000, [25, 25]],
      ['TIM11', 0x40015400, [26, 26]],
      ...TIM2_TO_7, ...TIM12_TO_14, ...TIM15_TO_17,
    ]),
    ...named('unmodelled', { ADC3: 0x40013c00, CAN2: 0x40006800, CEC: 0x40007800, ETH: 0x40028000 }),
    ...named('unmodelled', { ADC1: 0x40012400, ADC2: 0x40012800, DAC: 0x40007400, BKP: 0x40006c00 }),
    ...named('unmodelled', { USB: 0x40005c00, CAN1: 0x40006400, SDIO: 0x40018000 }),
  ],
};

// prettier-ignore
const F4: Family = {
  name: 'STM32F4', cpu: 'cortex-m4f', clockTree: F4_CLOCKS, usualHseHz: 8e6,
  flashSize: 2048 * KB, rams: [{ base: SRAM, size: 320 * KB }, { base: CCM, size: 64 * KB }],
  units: [
    ...system(0x40023800, 0x40023c00),
    ...ports('ABCDEFGHIJK', 0x40020000, 0x30),
    ...dmas(0x40026000, 0x30, 21, [...upFrom(11, 7), 47], [...upFrom(56, 5), 68, 69, 70]),
    exti(0x40013c00),
    { name: 'SYSCFG', kind: 'plain', base: 0x40013800, enable: [0x44, 14] },
    ...onApb(0x40, 0x44, [
      ['I2C1', 0x40005400, [31, 32], {
        rx: '1.0.1 1.5.1', tx: '1.6.1 1.7.1 1.1.0', scl: 'PB6:4 PB8:4', sda: 'PB7:4 PB9:4' }],
      ['I2C2', 0x40005800, [33, 34], {
        rx: '1.2.7 1.3.7', tx: '1.7.7',
        scl: 'PB10:4 PF1:4 PH4:4', sda: 'PB11:4 PC12:4 PF0:4 PH5:4 PB3:9 PB3:4 PB9:9' }],
      ['I2C3', 0x40005c00, [72, 73], {
        rx: '1.2.3 1.1.1', tx: '1.4.3 1.5.6', scl: 'PA8:4 PH7:4', sda: 'PC9:4 PH8:4 PB4:9 PB4:4 PB8:9' }],
      ['USART1', 0x40011000, [37], { tx: '2.7.4' }],
      ['USART2', 0x40004400, [38], { tx: '1.6.4' }],
      ['USART3', 0x40004800, [39], { tx: '1.3.4 1.4.7' }],
      ['UART4', 0x40004c00, [52], { tx: '1.4.4' }],
      ['UART5', 0x40005000, [53], { tx: '1.7.4' }],
      ['USART6', 0x40011400, [71], { tx: '2.6.5 2.7.5' }],
      ['UART7', 0x40007800, [82], { tx: '1.1.5' }],
      ['UART8', 0x40007c00, [83], { tx: '1.0.5' }],
      ['TIM1', 0x40010000, [25, 27]],
      ['TIM8', 0x40010400, [44, 46]],
      ['TIM9', 0x40014000, [24, 24]],
      ['TIM10', 0x40014400, [25, 25]],
      ['TIM11', 0x40014800, [26, 26]],
      ...TIM2_TO_7, ...TIM12_TO_14,
    ]),
    ...named('unmodelled', { SPI4: 0x40013400, SPI5: 0x40015000, SPI6: 0x40015400, SAI1: 0x40015800 }),
    ...named('unmodelled', { LTDC: 0x40016800, DSI: 0x40016c00, DMA2D: 0x4002b000, ETH: 0x40028000 }),
    ...named('unmodelled', { CAN2: 0x40006800, BKPSRAM: 0x40024000, DCMI: 0x50050000, FMC: 0xa0000000 }),
    ...named('unmodelled', { ADC: 0x40012000, DAC: 0x40007400, CAN1: 0x40006400, SDIO: 0x40012c00 }),
    ...named('unmodelled', { FMPI2C1: 0x40006000, USB_OTG_FS: 0x50000000, RNG: 0x50060800 }),
  ],
};

// prettier-ignore
const G0: Family = {
  name: 'STM32G0', cpu: 'cortex-m0+', clockTree: G0_CLOCKS, usualHseHz: 8e6,
  flashSize: 512 * KB, rams: [{ base: SRAM, size: 144 * KB }],
  units: [
    ...system(0x40021000, 0x40022000).filter(({ kind }) => kind !== 'dwt'),
    ...ports('ABCDEF', 0x50000000, 0x34),
    ...dmas(0x40020000, 0x38, 0, [9, 10, 10, ...times(4, 11)], times(5, 11)),
    exti(0x40021800, [5, 5, 6, 6, ...times(12, 7)]),
    ...named('plain', { SYSCFG: 0x40010000, DMAMUX: 0x40020800, DBG: 0x40015800 }),
    ...onApb(0x3c, 0x40, [
      ['I2C1', 0x40005400, [23, 23], {
        select: [0x54, 12], rx: '10', tx: '11', scl: 'PA9:6 PB6:6 PB8:6', sda: 'PA10:6 PB7:6 PB9:6' }],
      ['I2C2', 0x40005800, [24, 24], {
        select: [0x54, 14], rx: '12', tx: '13',
        scl: 'PA11:6 PB10:6 PB13:6 PA7:8 PA9:8 PB3:8', sda: 'PA12:6 PB11:6 PB14:6 PA6:8 PA10:8 PB4:8' }],
      ['I2C3', 0x40008800, [24, 24], {
        enable: [0x3c, 23], rx: '62', tx: '63', scl: 'PB3:6 PC0:6 PA7:9', sda: 'PB4:6 PC1:6 PA6:9' }],
      ['USART1', 0x40013800, [27], { select: [0x54, 0], tx: '51' }],
      ['USART2', 0x40004400, [28], { select: [0x54, 2], tx: '53' }],
      ['USART3', 0x40004800, [29], { select: [0x54, 4], tx: '55' }],
      ['USART4', 0x40004c00, [29], { tx: '57' }],
      ['USART5', 0x40005000, [29], { enable: [0x3c, 8], tx: '75' }],
      ['USART6', 0x40013c00, [29], { enable: [0x3c, 9], tx: '77' }],
      ['LPUART2', 0x40008400, [28], { enable: [0x3c, 7], select: [0x54, 8], tx: '65' }],
      ['LPUART1', 0x40008000, [29], { enable: [0x3c, 20], select: [0x54, 10], tx: '15' }],
      ['TIM1', 0x40012c00, [13, 14]],
      ['TIM2', 0x40000000, [15, 15]],
      ['TIM3', 0x40000400, [16, 16]],
      ['TIM4', 0x40000800, [16, 16]],
      ['TIM6', 0x40001000, [17]],
      ['TIM7', 0x40001400, [18]],
      ['TIM14', 0x40002000, [19, 19], { enable: [0x40, 15] }],
      ['TIM15', 0x40014000, [20, 20]],
      ['TIM16', 0x40014400, [21, 21]],
      ['TIM17', 0x40014800, [22, 22]],
    ]),
    ...named('unmodelled', { ADC1: 0x40012400, DAC1: 0x40007400, LPTIM1: 0x40007c00, TAMP: 0x4000b000 }),
    ...named('unmodelled', { UCPD1: 0x4000a000, USB: 0x40005c00, RNG: 0x40025000, CRS: 0x40006c00 }),
    ...named('unmodelled', { FDCAN1: 0x40006400, CEC: 0x40007800, LPTIM2: 0x40009400, AES: 0x40026000 }),
  ],
};

// prettier-ignore
const G4: Family = {
  name: 'STM32G4', cpu: 'cortex-m4f', clockTree: G4_CLOCKS, usualHseHz: 24e6,
  flashSize: 512 * KB, rams: [{ base: SRAM, size: 128 * KB }, { base: CCM, size: 32 * KB }],
  units: [
    ...system(0x40021000, 0x40022000),
    ...ports('ABCDEFG', 0x48000000, 0x4c),
    ...dmas(0x40020000, 0x48, 0, [...upFrom(11, 7), 96], [...upFrom(56, 5), 97, 98, 99]),
    exti(0x40010400),
    { name: 'SYSCFG', kind: 'plain', base: 0x40010000, enable: [0x60, 0] },
    { name: 'DMAMUX', kind: 'plain', base: 0x40020800, enable: [0x48, 2] },
    ...onApb(0x58, 0x60, [
      ['I2C1', 0x40005400, [31, 32], {
        select: [0x88, 12], rx: '16', tx: '17', scl: 'PA13:4 PA15:4 PB8:4', sda: 'PA14:4 PB7:4 PB9:4' }],
      ['I2C2', 0x40005800, [33, 34], {
        select: [0x88, 14], rx: '18', tx: '19', scl: 'PA9:4 PC4:4 PF6:4', sda: 'PA8:4 PF0:4' }],
      ['I2C3', 0x40007800, [92, 93], {
        select: [0x88, 16], rx: '20', tx: '21',
        scl: 'PA8:2 PC8:8 PF3:4 PG7:4', sda: 'PB5:8 PC9:8 PC11:8 PF4:4 PG8:4' }],
      ['I2C4', 0x40008400, [82, 83], {
        select: [0x9c, 0], rx: '22', tx: '23', scl: 'PA13:3 PC6:8 PF14:4 PG3:4', sda: 'PB7:3 PC7:8 PF15:4 PG4:4' }],
      ['USART1', 0x40013800, [37], { select: [0x88, 0], tx: '25' }],
      ['USART2', 0x40004400, [38], { select: [0x88, 2], tx: '27' }],
      ['USART3', 0x40004800, [39], { select: [0x88, 4], tx: '29' }],
      ['UART4', 0x40004c00, [52], { select: [0x88, 6], tx: '31' }],
      ['UART5', 0x40005000, [53], { select: [0x88, 8], tx: '33' }],
      ['LPUART1', 0x40008000, [91], { select: [0x88, 10], tx: '35' }],
      ['TIM1', 0x40012c00, [25, 27]],
      ['TIM8', 0x40013400, [44, 46]],
      ['TIM20', 0x40015000, [78, 80]],
      ...TIM2_TO_7, ...TIM15_TO_17,
    ]),
    ...named('unmodelled', { CRS: 0x40002000, TAMP: 0x40002400, UCPD1: 0x4000a000, SPI4: 0x40013c00 }),
    ...named('unmodelled', { HRTIM1: 0x40016800, CORDIC: 0x40020c00, FMAC: 0x40021400, DAC2: 0x50000c00 }),
    ...named('unmodelled', { ADC12: 0x50000000, ADC345: 0x50000400, DAC1: 0x50000800, DAC3: 0x50001000 }),
    ...named('unmodelled', { LPTIM1: 0x40007c00, USB: 0x40005c00, FDCAN1: 0x40006400, RNG: 0x50060800 }),
  ],
};

export const FAMILIES = [F1, F4, G0, G4];
