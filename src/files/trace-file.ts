import { type Trace, traceOf } from '../trace/compare/trace.js';
import { openScenario } from './scenario-file.js';

/** An empty trace counts as a difference, and not as bad input. */
export const openTraceFile = (
  file: string,
  onProgress?: (share: number) => void,
): Omit<Trace, 'plan'> =>
  traceOf(openScenario(file, { mayBeEmpty: true, cached: true, onProgress }));
