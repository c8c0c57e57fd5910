import { setImmediate as nextTurn } from 'node:timers/promises';
import { RESET } from '../../run/firmware.js';
import { InputError } from '../../sim/errors.js';
import { ms } from '../../sim/units.js';
import type { CallFrames } from '../elf/call-frames.js';
import type { Elf, Segment } from '../elf/elf.js';
import type { ImageRun, Stop } from '../image/firmware.js';
import { callStack } from '../renode/call-stack.js';
import { type ControlFlow, controlFlowOf } from '../renode/control-flow.js';
import { Command, Event, type Link, type Report } from '../renode/link.js';
import type { SourceLines } from '../source-lines.js';
import { hex } from '../stm32/family.js';
import { fault, PEND_SV, runaway, SYS_TICK, unhandled } from '../stm32/crashes.js';
import type { Port } from './platform-file.js';
import { Ports, type WiredPin } from './ports.js';

const SLICE_NS = ms(5);
const [NVIC_ISER, ISER_BYTES] = [0xe000e100, 32];

interface Program {
  readonly file: string;
  readonly elf: Elf | undefined;
  /** From the lowest address. */
  readonly segments: readonly Segment[];
  readonly lines: SourceLines;
  readonly frames: CallFrames | undefined;
}

/** The SRAM region of every Cortex-M, and the part of the code region where some have more. */
const couldBeRam = (address: number): boolean => address >= 0x10000000 && address < 0x40000000;

/** One run of an image on the platform: it answers Renode, and keeps the board in step. */
export class Session {
  private readonly ports: Ports;
  private readonly startNs: number;
  private wasInEmptyLoop = false;
  private pc = 0;

  constructor(
    private readonly program: Program,
    private readonly link: Link,
    private readonly run: ImageRun,
    ports: readonly Port[],
    wired: readonly WiredPin[],
  ) {
    const { board } = run.target;
    this.startNs = board.clock.now;
    this.ports = new Ports(board, link, ports, wired, () => program.lines.placeOf(this.stack));
  }

  async play(): Promise<Stop> {
    const { link, run, program, startNs } = this;
    const { clock } = run.target.board;
    this.load();
    for (let answer = 0; ;) {
      let report = link.go(Math.min(run.endNs, clock.now + SLICE_NS) - startNs, answer);
      this.pc = report.pc;
      if (report.event === Event.Wake) await nextTurn();
      const stop = this.advanceTo(startNs + report.time) ?? this.handle(report);
      if (typeof stop === 'number') {
        answer = stop;
        continue;
      }
      const place = program.lines.innermost(this.stack);
      if (run.signal?.reason === RESET) this.ports.release();
      while (report.event !== Event.Wake) report = link.go(0, report.value);
      return { ...stop, place };
    }
  }

  private get stack(): number[] {
    const { frames } = this.program;
    const stack = frames ? callStack(this.link, frames, couldBeRam) : [];
    return stack.length > 0 ? stack : [this.pc];
  }

  private load(): void {
    const { link } = this;
    const { file, segments, elf } = this.program;
    link.send(Command.Erase);
    for (const { address, bytes } of segments) link.poke(address, bytes);
    const lost = segments.find(
      ({ address, bytes }) => !link.peek(address, bytes.length).equals(bytes),
    );
    if (lost) {
      const problem = `The platform has no memory for this image's ${lost.bytes.length} bytes at ${hex(lost.address)}.`;
      throw new InputError(problem, 'Check --mcu, and the linker script.', { file });
    }
    const lowest = segments[0]?.address ?? 0;
    link.send(Command.Reset, lowest, elf?.entry ?? lowest);
    this.ports.sense();
  }

  private advanceTo(timeNs: number): Stop | undefined {
    const { target, endNs, signal, deadlineMs } = this.run;
    const { board } = target;
    const untilNs = Math.min(endNs, timeNs);
    while (board.clock.now < untilNs && !signal?.aborted)
      board.advanceTo(Math.min(untilNs, board.bus.nextEventNs));
    if (signal?.aborted) return { how: 'interrupted' };
    if (board.clock.now >= endNs) return { how: 'stopped' };
    return performance.now() > deadlineMs ? { how: 'timeout' } : undefined;
  }

  /** Gives the value that a read is to have, or why the run is over. */
  private handle(report: Report): Stop | number {
    const { event, address, value, pc } = report;
    const { ports } = this;
    if (event === Event.Wake) return this.checkIdle(report) ?? Number(ports.sense());
    this.wasInEmptyLoop = false;
    if (event === Event.Fault) return { how: 'crashed', ...fault(address, pc) };
    if (event === Event.Read) return ports.read(address, value);
    if (event === Event.Write) ports.write(address, value);
    else if (event === Event.Pin) ports.output(address, value !== 0);
    else this.run.send(value);
    return 0;
  }

  /** Only a Cortex-M, which alone reports a stack pointer, is known to be permanently idle. */
  private checkIdle({ address: aborted, pc, sp, exception, masked }: Report): Stop | undefined {
    const { link, wasInEmptyLoop } = this;
    if (aborted) return { how: 'crashed', ...runaway(pc) };
    this.wasInEmptyLoop = sp !== 0 && this.controlFlowAt(pc) === 'loops';
    if (!this.wasInEmptyLoop || !wasInEmptyLoop) return undefined;
    const handler = (number: number): ControlFlow => {
      const vector = link.peek(link.registers().vectorTable + 4 * number, 4).readUInt32LE();
      return vector === 0 ? 'loops' : this.controlFlowAt(vector & ~1);
    };
    if (exception !== 0 && handler(exception) === 'loops')
      return { how: 'crashed', ...unhandled(exception, { units: [] }) };
    const canAct =
      link.peek(NVIC_ISER, ISER_BYTES).some(Boolean) ||
      [PEND_SV, SYS_TICK].some((number) => handler(number) === 'branches');
    return masked || !canAct ? { how: 'ended' } : undefined;
  }

  private controlFlowAt(address: number): ControlFlow {
    const segment = this.program.segments.findLast((each) => each.address <= address);
    return segment ? controlFlowOf(segment.bytes, address - segment.address) : 'branches';
  }
}
