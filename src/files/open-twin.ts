import type { BoardDescription } from '../board/description.js';
import { Run } from '../run/run.js';
import { planOf, settingsOf, type Twin, twinOf, type TwinOptions } from '../run/twin.js';
import { findBoard } from './find-board.js';
import { StateFile } from './state-file.js';

/**
 * As `createTwin`, with files: `board` may be the path of a board file, and `state` keeps NVM and
 * wear in a file, which stays locked until `finish`.
 */
export async function openTwin(
  board: string | BoardDescription,
  { state, ...options }: TwinOptions & { readonly state?: string } = {},
): Promise<Twin> {
  const plan =
    typeof board === 'string'
      ? await findBoard({ value: board, place: undefined })
      : planOf(board, options);
  const file = state === undefined ? undefined : new StateFile(state);
  try {
    const run = new Run({ plan, settings: settingsOf(options) }, { nvm: file?.nvmFor(plan) });
    file?.saveOnStore(run.board);
    run.board.finished.on(() => file?.close());
    return twinOf(run);
  } catch (error) {
    file?.close();
    throw error;
  }
}
