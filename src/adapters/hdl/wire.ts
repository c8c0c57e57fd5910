// The twin's side of native/preload/testbench_wire.h.
import { protocolError } from '../linux/wire.js';

/** In the order of biastwin_kind. */
export const KINDS = ['i2c', 'drive', 'sense', 'measure'] as const;

/** In the order of biastwin_level. */
const LEVELS = ['0', '1', 'z', 'x'] as const;
export type Level = (typeof LEVELS)[number];

/** The wires from an instant on, as the simulator has them. */
export interface Edge {
  readonly timeNs: number;
  readonly scl: Level;
  readonly sda: Level;
  /** A chip could act on it. */
  readonly urgent: boolean;
}

interface BoardStatus {
  readonly nextNs: number;
  readonly narrowestFilterNs: number;
  readonly widestFilterNs: number;
  readonly everyEdge: boolean;
  readonly refused: number | undefined;
}

/** A value, or a ramp to it. */
export interface Output {
  readonly endValue: number;
  readonly ramp?: { readonly endNs: number; readonly durationNs: number; readonly perNs: number };
}

const EDGE_BYTES = 16;

const levelOf = (bits: number): Level => LEVELS[bits & 3] ?? 'x';

/** Undefined for a port that has given none. */
export function parseInput(body: Buffer, port: number): Level | undefined {
  return LEVELS[body.readInt8(port)];
}

export function parseEdges(body: Buffer, ports: number): Edge[] {
  if (body.length < ports || (body.length - ports) % EDGE_BYTES !== 0)
    throw protocolError('an edge that is cut short');
  const edges: Edge[] = [];
  for (let at = ports; at < body.length; at += EDGE_BYTES) {
    const wires = body.readUInt32LE(at + 8);
    edges.push({
      timeNs: body.readUInt32LE(at) + body.readUInt32LE(at + 4) * 2 ** 32,
      scl: levelOf(wires),
      sda: levelOf(wires >> 2),
      urgent: body.readUInt32LE(at + 12) !== 0,
    });
  }
  return edges;
}

/** Times are the board's, which were `originNs` when the simulator's were 0. */
export function formatBoardStatus(
  { nextNs, narrowestFilterNs, widestFilterNs, everyEdge, refused = -1 }: BoardStatus,
  outputs: readonly Output[],
  originNs: number,
): number[] {
  const times = [nextNs - originNs, narrowestFilterNs, widestFilterNs];
  const reals = [...times, Number(everyEdge), refused];
  for (const { endValue, ramp } of outputs) {
    if (ramp) reals.push(endValue, ramp.endNs - originNs, ramp.durationNs, ramp.perNs);
    else reals.push(endValue, 0, 0, 0);
  }
  return reals;
}
