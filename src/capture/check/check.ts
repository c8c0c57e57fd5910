import type { Board } from '../../board/board.js';
import type { Settings } from '../../board/settings.js';
import type { Capture } from '../capture.js';
import { WordSpool } from '../word-spool.js';
import {
  addressAdvice,
  judgeRise,
  measurements,
  reportDisagreements,
  unchecked,
} from './messages.js';
import { type BoardMaker, Guesser, replayOf, variationOf } from './guesses.js';
import { comparedChannels, NetCheck } from './nets.js';
import { findRemedies } from './remedies.js';
import { surveyOf } from './survey.js';

export interface CheckOptions {
  /** The share of its value by which a measured channel may be off. */
  readonly netTolerance?: number;
  /** A scenario beside the capture injects faults. */
  readonly everyEdge?: boolean;
  /** Told what is being done, and how far that has come. */
  readonly onProgress?: (share: number, stage: string) => void;
}

/** A capture that has been read, and is ready for the replay that counts. */
export interface Check {
  readonly capture: Capture;
  /** To lay over the user's own when making the board for it. */
  readonly variation: Settings;
  /** What to look at if the capture turns out to address no chip. */
  readonly addressAdvice: string;
  /**
   * Adds disagreements to the board's failures, and measurements to its notes. Unless `advise` is
   * false, it looks for the options that would take each disagreement away.
   */
  playInto(board: Board, advise?: boolean): Promise<void>;
  /** Gives back its temporary files. */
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
  const survey = await surveyOf(capture);
  let stage = 'finding what the chips held';
  const options = { everyEdge, onProgress: (share: number) => onProgress?.(share, stage) };
  const guesser = new Guesser(survey, makeBoard, options);
  const fit = guesser.bestFit();
  return {
    capture,
    variation: variationOf(fit.guess),
    addressAdvice: addressAdvice(asGiven, survey),
    close() {
      survey.store.close();
      for (const spool of spools) spool.clear();
    },
    async playInto(board, advise = true) {
      const codeUnknown = board.chips.some(
        (chip) => chip.parts.nvm && !fit.learned.has(chip.id) && !guesser.isStated(chip),
      );
      const nets = new NetCheck(board, capture, { share: netTolerance, codeUnknown });
      stage = 'replaying';
      const replay = replayOf(board, survey, fit.guess, { ...options, trial: false }).play();
      stage = 'trying options';
      reportDisagreements(replay, survey, advise ? findRemedies(replay, fit, guesser) : []);
      judgeRise(replay, survey);
      await nets.judge();
      const notes = [measurements(replay, fit, survey), capture.notes, unchecked(replay, survey)];
      for (const note of notes.flatMap((some) => [...some])) board.findings.notes.add(note);
    },
  };
}
