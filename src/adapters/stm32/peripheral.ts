/** What a register reads as, and for how long. Renode does not ask again meanwhile. */
export interface Reading {
  /** A counter's has its fraction. */
  readonly value: number;
  /** Without this, it holds until something is written. */
  readonly untilNs?: number;
  /** A counter's slope. */
  readonly perNs?: number;
  /** Reading it changed something, such as a flag. */
  readonly consumed?: boolean;
}

export type Direction = 'rx' | 'tx';

/** What the chip gives a peripheral: its name, time and clock. */
export interface Slot {
  readonly name: string;
  /** The CPU's time on the board's clock, with its fraction. */
  nowNs(): number;
  /** Its clock, as RCC now has it. */
  hertz(): number;
  note(text: string): void;
}

export const bit = (position: number): number => 2 ** position;

export const field = (word: number, lowest: number, width: number): number =>
  (word >>> lowest) & (2 ** width - 1);

/** Registers of 32 bits, by offset. As it is, it reads back what was written. */
export class Peripheral {
  private readonly words: Map<number, number>;

  constructor(resetValues: Readonly<Record<number, number>> = {}) {
    this.words = new Map(Object.entries(resetValues).map(([at, value]) => [Number(at), value]));
  }

  /** A bit for each of its interrupt lines that is raised. */
  get interrupts(): number {
    return 0;
  }

  /** It will raise no interrupt, and make no DMA request, before this. */
  get wakeNs(): number {
    return Infinity;
  }

  /** It is in the middle of something that the run should wait for. */
  get working(): boolean {
    return false;
  }

  get(offset: number): number {
    return this.words.get(offset) ?? 0;
  }

  read(offset: number): Reading {
    return { value: this.get(offset) };
  }

  write(offset: number, value: number): void {
    this.set(offset, value);
  }

  /** Updates it to the present time. It is called before each access. */
  catchUp?(): void;

  requestsDma?(direction: Direction): boolean;

  /** It is being reset, or the run is over. */
  stop?(): void;

  protected set(offset: number, value: number): void {
    this.words.set(offset, value >>> 0);
  }
}
