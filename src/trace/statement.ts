import type { Corner } from '../blocks/figure.js';
import type { Fault } from '../board/faults/fault.js';
import type { Place } from '../sim/errors.js';
import type { Pattern } from './pattern.js';

export const COMPARISONS = ['=', '!=', '<', '>', '<=', '>='] as const;

/** Values stay as they were written, since only the board knows a signal's unit. */
export interface Expectation {
  readonly kind: 'expect';
  readonly signal: string;
  readonly comparison: (typeof COMPARISONS)[number];
  readonly value: string;
  readonly tolerance?: string;
  readonly withinNs?: number;
}

/** What sets a run up. These come before the first action. */
export type Header =
  | { readonly kind: 'board'; readonly board: string }
  | { readonly kind: 'option'; readonly name: string; readonly value: string }
  | { readonly kind: 'corner'; readonly corner: Corner }
  | { readonly kind: 'seed'; readonly seed: number }
  | { readonly kind: 'cold' }
  | {
      readonly kind: 'contents';
      readonly id: string;
      readonly offset: number;
      readonly bytes: readonly number[];
    };

/** The attempts of a poll were NACKed and then stopped, NACKed and restarted, or read another value. */
export const POLL_STYLES = ['attempts', 'attempts with Sr', 'reads'] as const;

/** How a recorded poll went. Comparisons use it; playing the line does not. */
export interface Attempts {
  readonly count: number;
  readonly style: (typeof POLL_STYLES)[number];
}

/** What uses the bus. */
export type BusAction =
  | { readonly kind: 'transaction'; readonly pattern: Pattern }
  | {
      readonly kind: 'poll';
      readonly pattern: Pattern;
      readonly withinNs: number;
      readonly attempts?: Attempts;
    }
  | { readonly kind: 'clocks'; readonly count: number }
  | { readonly kind: 'stop' };

export type Statement =
  | Header
  | BusAction
  | Expectation
  | { readonly kind: 'speed'; readonly hertz: number }
  | { readonly kind: 'wait'; readonly durationNs: number }
  | { readonly kind: 'set'; readonly signal: string; readonly value: string }
  | {
      readonly kind: 'ramp';
      readonly signal: string;
      readonly value: string;
      readonly overNs: number;
    }
  | { readonly kind: 'release'; readonly signal: string }
  | { readonly kind: 'power'; readonly action: 'on' | 'off' | 'cycle' }
  | { readonly kind: 'fault'; readonly fault: Fault }
  | { readonly kind: 'new-panel' }
  | { readonly kind: 'get'; readonly signal: string }
  | { readonly kind: 'expect-finding'; readonly rule: string }
  | { readonly kind: 'allow'; readonly rule: string }
  | { readonly kind: 'repeat'; readonly count: number }
  | { readonly kind: 'end' };

export interface Line {
  readonly statement: Statement;
  /** It is not played before this time. */
  readonly atNs?: number;
  readonly place?: Place;
}

const HEADERS = new Set(['board', 'option', 'corner', 'seed', 'cold', 'contents']);

export const isHeader = (statement: Statement): statement is Header => HEADERS.has(statement.kind);

export function usesBus(statement: Statement): statement is BusAction {
  const { kind } = statement;
  return kind === 'transaction' || kind === 'poll' || kind === 'clocks' || kind === 'stop';
}
