import type { Nvm } from './nvm.js';
import { BUSY, clear, type Effect, isSet, report, type Rule, set } from './protocol.js';

const ASKED = 'storeAsked';

interface StoreRules {
  /** To add to the protocol's cells. */
  readonly cells: Record<string, number>;
  /** The flag that is set while a store awaits its STOP. */
  readonly asked: string;
  /** The effects of the byte that asks for a store. */
  readonly ask: readonly Effect[];
  /** Drops a store that was asked for, and reports it as lost to `cause`. */
  readonly cancel: (cause: string) => Effect[];
  readonly start: Rule[];
  readonly stop: Rule[];
}

/** The rules for a store that a byte requests and the STOP starts. A repeated START cancels it. */
export function storeRules(spec: {
  readonly id: Rule['id'];
  /** The behaviour by which it is lost, if that is another. */
  readonly lostId?: string;
  readonly nvm: Nvm;
  readonly startsAt: 'stop' | 'ack';
  /** What begins it, and what else happens when it is lost. */
  readonly begin: readonly Effect[];
  readonly drop?: readonly Effect[];
}): StoreRules {
  const { id, lostId = id, nvm, begin, drop = [] } = spec;
  const cancel = (cause: string): Effect[] => [
    report(
      'store-lost',
      (cell) =>
        cell(ASKED) === 1 &&
        `ACKed a store, but ${cause} came in place of the STOP that begins it. ${nvm.stillHolds}. ` +
          'End the write with a STOP.',
    ),
    clear(ASKED),
    ...drop,
  ];
  return {
    cells: { [ASKED]: 0 },
    asked: ASKED,
    ask: spec.startsAt === 'ack' ? begin : [set(ASKED)],
    cancel,
    start: [{ id: lostId, when: [isSet(ASKED)], then: cancel('a repeated START') }],
    stop: [{ id, when: [isSet(ASKED)], then: [clear(ASKED), ...begin] }],
  };
}

export const storeStartsOption = (behaviour: string) =>
  ({ text: 'When a store begins', values: ['stop', 'ack'], behaviour }) as const;

/** NACKs during a store. In the list `start`, it misses the START even if the store ends just after. */
export const nackWhileBusy = (id: Rule['id'], nvm: Nvm): Rule => ({
  id,
  when: [isSet(BUSY)],
  nack: 'busy',
  says: () => nvm.whyBusy,
});
