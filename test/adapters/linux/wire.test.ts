import fc from 'fast-check';
import { EventEmitter } from 'node:events';
import { describe, expect, it } from 'vitest';
import { Board } from '../../../src/board/board.js';
import { referencePlan } from '../../../src/board/planner.js';
import { BoardCalls } from '../../../src/adapters/linux/board-calls.js';
import { Link } from '../../../src/adapters/linux/link.js';
import { Op, parseMessages, RequestReader } from '../../../src/adapters/linux/wire.js';
import { isInputError } from '../../../src/sim/errors.js';

const SEEDED = { seed: 6, numRuns: 300 };

/** Laid out by hand from struct wire_request. */
function request({ op, value = 0, dueNs = 0n, file = '', line = 0, body = [] }) {
  const head = Buffer.alloc(32);
  const rest = Buffer.concat([Buffer.from(file), Buffer.from(body)]);
  head.writeUInt32LE(32 + rest.length, 0);
  head.writeUInt8(op, 4);
  head.writeUInt16LE(Buffer.byteLength(file), 6);
  head.writeBigInt64LE(dueNs, 8);
  head.writeUInt32LE(value, 16);
  head.writeUInt32LE(line, 24);
  return Buffer.concat([head, rest]);
}

const message = fc
  .tuple(
    fc.oneof(fc.constant(0x28), fc.nat(0xffff)),
    fc.oneof(fc.nat(1), fc.nat(0xffff)),
    fc.array(fc.nat(255), { maxLength: 4 }),
  )
  .map(([address, flags, bytes]) => [
    ...new Uint8Array(new Uint16Array([address, flags, bytes.length]).buffer),
    ...(flags & 1 ? [] : bytes),
  ]);

const anyRequest = fc.oneof(
  fc.record({
    op: fc.constant(Op.transfer),
    value: fc.oneof(fc.constant(0), fc.nat(2 ** 32 - 1)),
    body: fc.array(message, { maxLength: 4 }).map((messages) => messages.flat()),
  }),
  fc.record({
    op: fc.nat(14),
    value: fc.nat(4),
    dueNs: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    file: fc.string(),
    body: fc.oneof(
      fc.uint8Array(),
      fc.constantFrom('scl', 'sda', 'vcom', 'isl78419.en', '__proto__'),
    ),
  }),
);

/** Feeds bytes to a link on a real board, and returns its replies and errors. */
function feed(chunks) {
  const board = new Board(referencePlan('ISL78419'));
  const calls = new BoardCalls(board, {});
  const [replies, errors] = [[], []];
  const socket = Object.assign(new EventEmitter(), { write: (bytes) => replies.push(bytes) });
  new Link(socket, {
    time: {
      nowNs: 0,
      firstReadNs: () => 0,
      schedule: (turn) => turn.take(),
      unschedule() {},
      perform: (given) => calls.perform(given),
    },
    tree: { register() {} },
    folder: { mailboxFor: () => undefined },
    otherBuses: new Set(),
    fail: (error) => errors.push(error),
  });
  for (const chunk of chunks) if (errors.length === 0) socket.emit('data', Buffer.from(chunk));
  return { replies, errors };
}

describe("the preloaded library's messages", () => {
  it('are read alike wherever the stream is cut', () => {
    const body = [0x28, 0, 0, 0, 2, 0, 0x02, 0x80];
    const one = request({ op: Op.transfer, dueNs: 2n ** 40n, file: 'vcom.c', line: 41, body });
    const bytes = Buffer.concat([one, one]);
    for (let cut = 0; cut <= bytes.length; cut++) {
      const reader = new RequestReader();
      const read = [bytes.subarray(0, cut), bytes.subarray(cut)].flatMap((c) => reader.push(c));
      const place = { file: 'vcom.c', line: 41 };
      expect(read).toMatchObject(Array(2).fill({ dueNs: 2 ** 40, place }));
      expect(parseMessages(read[1].body)).toEqual([
        { address: 0x28, flags: 0, write: [0x02, 0x80] },
      ]);
    }
  });

  it('get a well-formed reply or a clear error, whatever they hold', () => {
    fc.assert(
      fc.property(fc.array(anyRequest, { maxLength: 6 }), (requests) => {
        const { replies, errors } = feed(requests.map(request));
        expect(errors.filter((error) => !isInputError(error))).toEqual([]);
        for (const reply of replies) expect(reply.readUInt32LE(0)).toBe(reply.length);
        const answered = requests.filter(({ op }) => op !== Op.cancel);
        if (errors.length === 0) expect(replies).toHaveLength(answered.length);
      }),
      SEEDED,
    );
  });

  it('give a clear error at worst when bytes are damaged', () => {
    fc.assert(
      fc.property(anyRequest, fc.nat(), fc.nat(255), (given, at, value) => {
        const bytes = request(given);
        bytes[at % bytes.length] = value;
        expect(feed([bytes, bytes]).errors.filter((error) => !isInputError(error))).toEqual([]);
      }),
      SEEDED,
    );
  });
});
