/** Boot after boot on one NVM. Each needs the one before, so they run in turn. */
import type { Board } from '../../board/board.js';
import type { NvmState } from '../../board/settings.js';
import { plural } from '../../sim/units.js';
import { bisect } from '../bisect.js';
import { Boot } from '../boot.js';
import type { Context, Result } from '../kind.js';
import { type CarryOver, carryOverOf, laterBoot } from '../later-boot.js';
import { outcomeOf, type Outcome } from '../outcome.js';

interface BootResult {
  readonly outcome: Outcome;
  readonly hung: boolean;
  readonly kept: CarryOver;
}

/** How many boots are covered if no part will reach a rating. */
const DEFAULT_BOOTS = 1000;
/** How many are run if every boot changes NVM. */
const MAX_CHANGING_BOOTS = 2000;

const sameBytes = (a: CarryOver, b: CarryOver): boolean =>
  String(a.mcuMemory) === String(b.mcuMemory) &&
  [...a.nvm].every(([id, { bytes }]) => String(bytes) === String(b.nvm.get(id)?.bytes));

/** The stores that count against a rating: those of each page, or else all. */
const wearOf = (state: NvmState | undefined): readonly number[] =>
  state?.pageWrites ?? [state?.writes ?? 0];

/** What is kept after `boots` more boots that each wear the parts as the last one did. */
function aged(before: CarryOver, after: CarryOver, boots: number): CarryOver {
  const on = (now: number, old = now): number => now + boots * Math.max(0, now - old);
  const nvm = [...after.nvm].map(([id, state]) => {
    const old = before.nvm.get(id);
    const pageWrites = state.pageWrites?.map((count, page) => on(count, old?.pageWrites?.[page]));
    return [id, { ...state, writes: on(state.writes, old?.writes), pageWrites }] as const;
  });
  return { ...after, nvm: new Map(nvm) };
}

function resultOf(boot: Boot, stores: ReadonlyMap<string, number>): BootResult {
  const outcome = outcomeOf(boot, {});
  const counts = [...stores]
    .filter(([, count]) => count > 0)
    .map(([id, count]) => `${plural(count, 'store')} a boot${stores.size > 1 ? ` to ${id}` : ''}`);
  const summary = `${counts.join(', ') || '0 stores a boot'}: ${outcome.summary}`;
  const { board, hang } = boot;
  return { outcome: { ...outcome, summary }, hung: hang !== undefined, kept: carryOverOf(board) };
}

class WearRun {
  readonly results: Result[] = [];
  /** The boot at which each rated chip passes its rating. */
  readonly wornAt = new Map<string, number>();
  /** It stopped at MAX_CHANGING_BOOTS. */
  cutShort = false;
  private readonly later;

  constructor(
    private readonly context: Context,
    private readonly ratings: ReadonlyMap<string, number>,
    private readonly boots: number | undefined,
  ) {
    const { subject } = context;
    // What is checked at the end may be about the part's whole life: --expect 'max8738.writes < 3'.
    this.later = { ...laterBoot(subject), expectations: subject.expectations };
  }

  async play(): Promise<void> {
    let before: CarryOver | undefined;
    for (let number = 1; number <= (this.boots ?? MAX_CHANGING_BOOTS); number++) {
      const step = await this.boot(before);
      if (before && !step.hung && sameBytes(before, step.kept))
        return this.repeat(number, before, step);
      this.add(number, number, step.outcome);
      for (const [id, state] of step.kept.nvm)
        if (
          wearOf(state).some((count) => count > (this.ratings.get(id) ?? Infinity)) &&
          !this.wornAt.has(id)
        )
          this.wornAt.set(id, number);
      if (step.hung || (this.boots === undefined && this.wornAt.size > 0)) return;
      before = step.kept;
    }
    this.cutShort = this.boots === undefined;
  }

  /**
   * From here on each boot finds the same bytes, and so does the same. Only the count of stores
   * differs, which no firmware can see; so the boots at which the outcome changes are searched for.
   */
  private async repeat(
    first: number,
    before: CarryOver,
    { kept, outcome }: BootResult,
  ): Promise<void> {
    for (const [id, state] of kept.nvm) {
      const [rating = Infinity, old] = [this.ratings.get(id), wearOf(before.nvm.get(id))];
      const left = wearOf(state).reduce((least, count, page) => {
        const each = count - (old[page] ?? 0);
        return each > 0 ? Math.min(least, Math.ceil((rating + 1 - count) / each)) : least;
      }, Infinity);
      if (left < Infinity && !this.wornAt.has(id)) this.wornAt.set(id, first + Math.max(0, left));
    }
    const soonest = this.wornAt.size > 0 ? Math.min(...this.wornAt.values()) : DEFAULT_BOOTS;
    const last = this.boots ?? Math.max(first, soonest);
    const outcomeAt = async (number: number): Promise<Outcome> =>
      (await this.boot(aged(before, kept, number - first - 1))).outcome;
    const final = last === first ? outcome : await outcomeAt(last);
    let [from, present] = [first, outcome];
    while (present.summary !== final.summary) {
      const same = async (number: number) => (await outcomeAt(number)).summary === present.summary;
      const [to, next] = await bisect(from, last, same);
      this.add(from, to, present);
      [from, present] = [next, next === last ? final : await outcomeAt(next)];
    }
    this.add(from, last, present);
  }

  private async boot(kept: CarryOver | undefined): Promise<BootResult> {
    const { context } = this;
    const boot = new Boot(kept ? this.later : context.subject, context, kept);
    const stores = new Map([...boot.board.nvm.keys()].map((id) => [id, 0]));
    for (const { id, parts } of boot.board.chips)
      parts.nvm?.begun.on(() => stores.set(id, (stores.get(id) ?? 0) + 1));
    return resultOf(await boot.complete(), stores);
  }

  private add(from: number, to: number, outcome: Outcome): void {
    this.results.push({ case: { id: String(from), ordinal: from, count: to - from + 1 }, outcome });
  }
}

/** `board` is that of the baseline run. Without `boots`, it goes on until a part passes its rating. */
export async function sweepWear(
  context: Context,
  board: Board,
  boots: number | undefined,
): Promise<{ results: Result[]; notes: string[] }> {
  const chips = board.chips.flatMap(({ id, label, parts: { nvm } }) =>
    nvm ? [{ id, label, rating: nvm.endurance }] : [],
  );
  const rated = chips.filter(({ rating }) => rating < Infinity);
  const wear = new WearRun(context, new Map(rated.map(({ id, rating }) => [id, rating])), boots);
  await wear.play();
  const notes = chips.flatMap(({ id, label, rating }) => {
    const wornAt = wear.wornAt.get(id);
    if (wornAt !== undefined)
      return [`${label} passes its rating of ${plural(rating, 'store')} at boot ${wornAt}.`];
    return rating < Infinity
      ? []
      : [
          `${label} has no rated endurance. To check it against one, set the option ${id}.endurance.`,
        ];
  });
  if (wear.cutShort)
    notes.push(
      `Every boot changed NVM, so the sweep stopped after ${MAX_CHANGING_BOOTS} boots, before any part reached its rating. Give --boots to run more.`,
    );
  return { results: wear.results, notes };
}
