import type { Board } from '../../board/board.js';
import type { Settings } from '../../board/settings.js';
import type { Capture } from '../capture.js';
import { WordSpool } from '../word-spool.js';
import { findExplanations } from './explanations.js';
import { checkRiseTime, reportDisagreements } from './failures.js';
import { variationOf } from './guess.js';
import { type BoardMaker, Guesser, replayOf } from './guesser.js';
import { comparedChannels, NetCheck } from './nets.js';
import { addressAdvice, measurements, unchecked } from './notes.js';
import { summaryOf } from './summary.js';

export interface CheckOptions {
  /** The share of its value by which a measured channel may be off. */
  readonly netTolerance?: number;
  /** A scenario beside the capture injects faults. */
  readonly everyEdge?: boolean;
  /** Told what is being done, and how far that has come. */
  readonly onProgress?: (share: number, stage: string) => void;
}

/** A capture that has been read, and is ready for the final replay, which gives the verdict. */
export interface Check {
  readonly capture: Capture;
  /** The guessed settings. They override the user's when the final board is made. */
  readonly variation: Settings;
  /** What to look at if the capture turns out to address no chip. */
  readonly addressAdvice: string;
  /**
   * Adds disagreements to the board's failures, and measurements to its notes. Unless `explain` is
   * false, it looks for the options that would remove each disagreement.
   */
  playInto(board: Board, explain?: boolean): Promise<void>;
  /** Deletes its temporary files. */
  readonly close: () => void;
}

/** Reads a capture, and replays it into trial boards to find what its chips held. */
export async function prepareCheck(
  capture: Capture,
  makeBoard: BoardMaker,
  { netTolerance, everyEdge, onProgress }: CheckOptions = {},
): Promise<Check> {
  const asGiven = makeBoard({});
  const spools = comparedChannels(asGiven, capture).map((name) => {
    const spool = new WordSpool();
    capture.analog?.keep?.(name, spool);
    return spool;
  });
  const summary = await summaryOf(capture);
  let stage = 'finding what the chips held';
  const options = { everyEdge, onProgress: (share: number) => onProgress?.(share, stage) };
  const guesser = new Guesser(summary, makeBoard, options);
  const fit = guesser.bestFit();
  return {
    capture,
    variation: variationOf(fit.guess),
    addressAdvice: addressAdvice(asGiven, summary),
    close() {
      summary.store.close();
      for (const spool of spools) spool.clear();
    },
    async playInto(board, explain = true) {
      const codeUnknown = board.chips.some(
        (chip) => chip.parts.nvm && !fit.learned.has(chip.id) && !guesser.isStated(chip),
      );
      const nets = new NetCheck(board, capture, { share: netTolerance, codeUnknown });
      stage = 'replaying';
      const replay = replayOf(board, summary, fit.guess, { ...options, trial: false }).play();
      stage = 'trying options';
      reportDisagreements(replay, summary, explain ? findExplanations(replay, fit, guesser) : []);
      checkRiseTime(replay, summary);
      await nets.compare();
      const notes = [measurements(replay, fit, summary), capture.notes, unchecked(replay, summary)];
      for (const note of notes.flatMap((some) => [...some])) board.findings.notes.add(note);
    },
  };
}
