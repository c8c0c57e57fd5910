/** The self-test of real hardware: the MCU plays the master on its own pins, against its own chip. */
import { Board } from '../board/board.js';
import { referencePlan } from '../board/planner.js';
import { LOOPBACK } from '../chips/self-test.js';
import { InputError } from '../sim/errors.js';
import { hex } from '../sim/units.js';
import { attachBridge } from './attach.js';

export interface Check {
  readonly name: string;
  /** What is wrong and what to do; undefined if it passed. */
  readonly failure?: string | undefined;
}

/** Takes up to 16 states of the wires, and gives the levels that were seen, two bits for each. */
type PlayMaster = (levels: readonly number[]) => Promise<number>;

const { part: PART, address: ADDRESS, code: CODE, writes: WRITES } = LOOPBACK;

const [SDA, SCL] = [1, 2];
const IDLE = SDA | SCL;
const MAX_STEPS = 16;

class WireMaster {
  constructor(private readonly play: PlayMaster) {}

  async steps(levels: readonly number[]): Promise<number[]> {
    const seen: number[] = [];
    for (let at = 0; at < levels.length; at += MAX_STEPS) {
      const some = levels.slice(at, at + MAX_STEPS);
      const word = await this.play(some);
      seen.push(...some.map((_, step) => (word >>> (2 * step)) & IDLE));
    }
    return seen;
  }

  /** A whole transaction; returns the nine bits that were on the wire for each byte. */
  async transaction(bytes: readonly number[]): Promise<number[]> {
    const frames = [];
    await this.steps([IDLE, SCL, 0]);
    for (const byte of bytes) {
      const bits = [...(byte * 2 + 1).toString(2).padStart(9, '0')].map(Number);
      const seen = await this.steps(bits.flatMap((bit) => [bit, bit | SCL, bit]));
      const sampled = seen.filter((_, step) => step % 3 === 1);
      frames.push(sampled.reduce((frame, levels) => frame * 2 + (levels & SDA), 0));
    }
    await this.steps([0, SCL, IDLE]);
    return frames;
  }
}

async function checkWires(master: WireMaster): Promise<Check[]> {
  const [idle, sclLow, , sdaLow] = await master.steps([IDLE, SDA, IDLE, SCL, IDLE]);
  const unless = (good: boolean, failure: string): string | undefined =>
    good ? undefined : failure;
  return [
    {
      name: 'both wires idle high',
      failure: unless(
        idle === IDLE,
        'Check the pull-ups and their supply, and for a short to ground.',
      ),
    },
    {
      name: 'each wire can be pulled low by itself',
      failure: unless(
        sclLow === SDA && sdaLow === SCL,
        'Check for a short between them, or to the supply.',
      ),
    },
  ];
}

async function checkTransfers(master: WireMaster): Promise<Check[]> {
  const written: number[] = [];
  for (const bytes of WRITES) written.push(...(await master.transaction([ADDRESS << 1, ...bytes])));
  const [, read = 0] = await master.transaction([(ADDRESS << 1) | 1, 0xff]);
  const [absent = 0] = await master.transaction([(ADDRESS + 1) << 1]);
  const alone = 'Take every other device off the bus.';
  return [
    {
      name: `an emulated ${PART} ACKs a write`,
      failure: written.some((frame) => frame & 1) ? 'It was NACKed.' : undefined,
    },
    {
      name: 'the value reads back',
      failure:
        read >> 1 === CODE ? undefined : `It read ${hex(read >> 1)}h, not ${hex(CODE)}h. ${alone}`,
    },
    { name: 'another address is NACKed', failure: absent & 1 ? undefined : alone },
  ];
}

function checkTwin({ chips, findings }: Board): Check {
  const code = chips[0]?.parts.code?.value;
  const failure = findings.all[0]?.message ?? (code === CODE ? undefined : `Its code is ${code}.`);
  return { name: 'the twin saw the same', failure };
}

export async function selfTestHardware(port: string): Promise<Check[]> {
  const board = new Board(referencePlan(PART));
  let onLinkLost: (text: string) => void = () => undefined;
  const bridge = await attachBridge(board, port, { onNotice: (text) => onLinkLost(text) });
  const master = new WireMaster(
    (levels) =>
      new Promise((resolve, reject) => {
        onLinkLost = () =>
          reject(
            new InputError('The link to the bridge was lost.', 'Check the cable and the power.'),
          );
        bridge.session.playMaster(levels, resolve);
      }),
  );
  const checks: Check[] = [{ name: `the ${bridge.build} firmware answers, and takes a table` }];
  try {
    checks.push(...(await checkWires(master)));
    if (checks.some(({ failure }) => failure)) return checks;
    checks.push(...(await checkTransfers(master)));
  } finally {
    await bridge.close();
  }
  return [...checks, checkTwin(board)];
}
