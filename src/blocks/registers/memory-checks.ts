/** Checks on a memory's transfers that only the twin makes, and which bytes are still unwritten. */
import { hex, plural } from '../../sim/units.js';
import type { Host } from '../host.js';
import { call, indexOf } from '../indexed.js';
import type { Machine } from '../machine.js';
import type { Nvm } from '../nvm.js';
import { type Cells, type Effect, report } from '../protocol.js';

/** A flag: the master has set the pointer since power-up. */
export const POINTER_SET = 'pointerSet';

/** The chip is a memory whose pointer is still wherever power-up left it. */
export const hasUnsetPointer = (machine: Machine | undefined): boolean =>
  machine !== undefined &&
  POINTER_SET in machine.spec.protocol.cells &&
  !machine.cells(POINTER_SET);

/** The ids of a part's behaviours that no single rule carries out. */
interface Ids {
  readonly pageWrap?: string;
  readonly powerUpPointer?: string;
  readonly halfPointer?: string;
}

export class MemoryChecks {
  private readonly written = new Set<number>();
  private firstOffset = 0;
  private count = 0;
  private dropped = false;
  private halfPointer = false;
  private bytesRead = 0;

  constructor(
    private readonly host: Host,
    private readonly nvm: Nvm,
    private readonly ids: Ids,
  ) {
    // A worn-out cell may keep what it had, and then only a read can show what that is.
    let storing: ReadonlyMap<number, number> = new Map();
    nvm.begun.on(({ values }) => (storing = values));
    nvm.committed.on(() => {
      for (const [offset, byte] of storing)
        if (nvm.bytes[offset] === byte) this.written.add(offset);
      storing = new Map();
    });
  }

  reset(): void {
    this.halfPointer = false;
  }

  readonly origin = (cell: Cells): number | undefined =>
    this.written.has(indexOf(cell)) ? undefined : indexOf(cell);

  readonly onHighByte = call(() => (this.halfPointer = true));

  readonly onPointer = call((cell) => {
    this.firstOffset = indexOf(cell);
    this.count = 0;
    this.dropped = this.halfPointer = false;
  });

  readonly onData = call(() => this.count++);

  /** Once for each write. */
  droppedData(from: number): Effect {
    return report('store-lost', (cell) => {
      if (this.dropped) return false;
      this.dropped = true;
      return (
        `ACKed a write to ${hex(indexOf(cell))}h and dropped it: ${this.nvm.name} is read-only ` +
        `from ${hex(from)}h up. Write below that.`
      );
    });
  }

  readonly onStoreStart = report('page-wrap', () => {
    const { firstOffset, count } = this;
    const { pageSize = 1 } = this.nvm;
    const page = firstOffset - (firstOffset % pageSize);
    const over = firstOffset + count - (page + pageSize);
    if (over <= 0) return false;
    this.note(this.ids.pageWrap);
    return (
      `was sent ${plural(count, 'byte')} for ${hex(firstOffset)}h, but its page of ` +
      `${plural(pageSize, 'byte')} ends at ${hex(page + pageSize - 1)}h, so ` +
      `${over === 1 ? 'the last one' : `the last ${over}`} wrapped to ${hex(page)}h. ` +
      'Split the write where the page ends.'
    );
  });

  readonly onReadStart = report('incomplete-command', (cell) => {
    this.bytesRead = 0;
    if (!this.halfPointer) return false;
    this.halfPointer = false;
    // Do not also report this read as unset-pointer.
    this.bytesRead = Infinity;
    this.note(this.ids.halfPointer);
    return (
      `was read after only one of its two address bytes, so the read began at ` +
      `${hex(indexOf(cell))}h. Send both, high byte first.`
    );
  });

  /** A read of one byte with no pointer set is taken to be a probe. */
  readonly onByteRead = report('unset-pointer', (cell) => {
    if (cell(POINTER_SET)) return false;
    this.note(this.ids.powerUpPointer);
    return (
      ++this.bytesRead === 2 &&
      'was read before its pointer had been set. At power-up the pointer of a real part can be ' +
        'anywhere. Write the address first.'
    );
  });

  private note(id: string | undefined): void {
    if (id !== undefined) this.host.assume(id);
  }
}
