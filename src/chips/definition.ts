import type { Behaviour, DesignLimit, Figure, Option } from '../blocks/figure.js';
import type { Host } from '../blocks/host.js';
import type { Nvm } from '../blocks/nvm.js';
import type { Pin, Rail } from '../blocks/pin.js';
import type { Rating } from '../blocks/rating.js';
import type { RegisterFile } from '../blocks/registers/register-file.js';
import type { Device } from '../i2c/device.js';
import type { TimingLimits } from '../i2c/timing.js';
import type { Cell, Flag } from '../sim/cell.js';
import { InputError, quote } from '../sim/errors.js';
import type { Unit } from '../sim/units.js';

export type Range = readonly [min: number, max: number];

export interface PinSpec {
  readonly text: string;
  /** A `supply` is the input that the chip needs in order to answer. A `rail` has a load. */
  readonly kind: 'supply' | 'input' | 'output' | 'rail';
  /** Volts, unless it says otherwise. */
  readonly unit?: 'A';
  /** What an input is on if the board does not say: one of the chip's outputs, or a net. */
  readonly tie?: string;
  /** It may have to be high for the chip to answer. The default is true for a pin called `en`. */
  readonly enables?: boolean;
  readonly operating?: Range;
  readonly absolute?: Range;
  /** A logic input's VIL and VIH, which may depend on the supply. It must not rest between them. */
  readonly logic?: Range | ((supplyVolts: number) => Range);
  /** An output that is only low or released. */
  readonly openDrain?: true;
  /** Above VIH its voltage is a setting, so a bare `1` does mean 1 V. */
  readonly analog?: true;
  /** A rail's defaults, where they are not 1 mA and 10 µF. */
  readonly loadAmps?: number;
  readonly farads?: number;
}

/** A resistor, capacitor or other value of the circuit around the chip. */
export interface Component {
  readonly text: string;
  readonly unit: Unit;
  /** A board may leave it out. */
  readonly optional?: true;
  readonly negative?: true;
}

export interface BusSpec {
  /** The address or addresses, for people: "28h to 2Bh". */
  readonly addresses: string;
  readonly timing: TimingLimits;
  readonly longestRiseNs?: number;
  /** tAA: from the fall of SCL until its bit is on SDA. The default is its I²C mode's tVD;DAT. */
  readonly dataValidNs?: number;
  readonly mostFarads?: number;
  /** The absolute maximum on SCL and SDA. */
  readonly mostVolts?: number;
  /** What the bus and `high` are at on a board whose vin is above that. */
  readonly usualVolts?: number;
  /** The current that it is specified to sink from SDA at 0.4 V. */
  readonly sinkAmps?: number;
  /** Its datasheet has the master ACK the last byte that it reads. */
  readonly lastByteMayBeAcked?: true;
}

/** A signal of the chip's own, `ID.NAME`. */
export interface Field {
  readonly text: string;
  readonly cell: Cell<number> | Flag;
  /** A test may `set` it. */
  readonly settable?: true;
}

/** What a chip is made of, once it is on a board. */
export interface Parts {
  /** Out of reset. */
  readonly powered: Flag;
  /** Not shut down by a pin, a register or a fault. */
  readonly enabled?: Flag;
  readonly device?: Device;
  /** When it answers on the bus, if that takes more than being powered; and why not. */
  readonly ready?: { readonly flag: Flag; readonly whyNot: () => string };
  /** The lowest bus voltage that it reads as high: by design, or at a given supply. */
  readonly busHighVolts?: (supplyVolts?: number) => number | undefined;
  readonly nvm?: Nvm;
  readonly code?: Cell<number>;
  /** Those of its register map. Each is a signal. */
  readonly registers?: RegisterFile;
  /** When its output will have reached the latest code; a run waits for that before it ends. */
  readonly settledNs?: () => number;
  readonly fields?: Readonly<Record<string, Field>>;
  readonly limits?: () => DesignLimit[];
  readonly ratings?: readonly Rating[];
}

type Table<Row> = Readonly<Record<string, Row>>;

/** A chip's datasheet, as tables. A figure named `spikeFilter` sets its bus input filter. */
export interface Tables {
  readonly part: string;
  readonly title: string;
  readonly behaviours?: Table<Behaviour>;
  readonly figures?: Table<Figure>;
  readonly options?: Table<Option>;
  readonly components?: Table<Component>;
  readonly pins: Table<PinSpec>;
  readonly bus?: BusSpec;
  /** Its operating range, in °C. */
  readonly temperature?: Range;
  /** What firmware gets wrong with it, and the finding that catches that, or why none can. */
  readonly mistakes?: readonly (readonly [mistake: string, caughtBy: string])[];
  /** Which real parts it has been compared with, if any. */
  readonly evidence?: string;
}

type MayLack = 'temperature' | 'bus' | 'mistakes' | 'evidence';

type Rows<T, Key extends keyof Tables> = T extends Record<Key, infer Found> ? Found : unknown;

/** What `build` is given: the tables' values on this board, in this run. */
export interface ChipContext<T = Required<Tables>> extends Host {
  readonly figures: { readonly [Name in keyof Rows<T, 'figures'>]: number };
  readonly options: {
    readonly [Name in keyof Rows<T, 'options'>]: Rows<T, 'options'>[Name] extends Option<
      infer Value
    >
      ? Value
      : never;
  };
  readonly components: {
    readonly [Name in keyof Rows<T, 'components'>]: Rows<T, 'components'>[Name] extends {
      optional: true;
    }
      ? number | undefined
      : number;
  };
  readonly pins: {
    readonly [Name in keyof Rows<T, 'pins'>]: Rows<T, 'pins'>[Name] extends { kind: 'rail' }
      ? Rail
      : Pin;
  };
}

export interface ChipDefinition extends Required<Omit<Tables, MayLack>>, Pick<Tables, MayLack> {
  readonly build: (chip: ChipContext) => Parts;
  /** The module that it was loaded from, so that an error can give a line. */
  readonly source?: { readonly file: string; readonly text: string };
}

const PART_NAME = /^[a-z\d][\w-]*$/i;
const PIN_NAME = /^[a-z][a-z\d_]*$/;

/** Describes a part: its tables, and a function that makes one of it for each board. */
export function defineChip<const T extends Tables>(
  tables: T,
  build: (chip: ChipContext<T>) => Parts,
): ChipDefinition {
  if (typeof tables.part !== 'string' || !PART_NAME.test(tables.part)) {
    throw new InputError('A chip needs a `part` name.', 'Use letters, digits, "-" and "_".');
  }
  const badPin = Object.keys(tables.pins ?? {}).find((name) => !PIN_NAME.test(name));
  if (badPin !== undefined) {
    throw new InputError(
      `${tables.part} cannot have a pin called ${quote(badPin)}.`,
      'Use lower-case letters, digits and "_".',
    );
  }
  const empty = { pins: {}, behaviours: {}, figures: {}, options: {}, components: {} };
  // The board fills the context from these same tables, so it has the shape that `build` expects.
  return { ...empty, ...(tables as Tables), build: build as unknown as ChipDefinition['build'] };
}

export function isChipDefinition(value: unknown): value is ChipDefinition {
  return typeof value === 'object' && value !== null && 'part' in value && 'build' in value;
}
