import type { Pause } from '../../board/procedures.js';

/**
 * What a job waits for. It resumes from a pause inside an alarm, where it must not use the bus.
 * It resumes from `bus` outside any alarm, and from `wall` once the wall clock has caught up too.
 */
export type Wait = Pause | 'bus' | 'wall';

/** Work that a client has asked of a live board, which it shares with other clients. */
export type Job = Generator<Wait, void, void>;
