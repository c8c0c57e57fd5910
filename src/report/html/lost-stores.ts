import type { Store } from '../../blocks/nvm.js';
import type { Chip } from '../../chips/chip.js';
import type { Unsubscribe } from '../../sim/emitter.js';

export interface LostStore {
  /** `lost`: it will change nothing. `torn`: a supply fell, and it may leave anything. */
  readonly kind: 'lost' | 'torn';
  readonly startNs: number;
  readonly text: string;
}

/** Calls `listener` once for each store that is lost or torn, as soon as that is known. */
export function followLostStores(
  { parts: { nvm }, mistakes }: Chip,
  listener: (lost: LostStore) => void,
): Unsubscribe {
  if (!nvm) return () => undefined;
  let reported: Store | undefined;
  const check = (): void => {
    const { store } = nvm;
    if (!store || store === reported) return;
    const stuck = [...store.values].some(([at, byte]) => nvm.outcomeAt(at) !== byte);
    if (store.fate !== 'lost' && !(store.fate === 'kept' && stuck)) return;
    reported = store;
    listener({ kind: 'lost', startNs: store.startNs, text: nvm.stillHolds });
  };
  const stops = [
    nvm.begun.on(check),
    // A chip that abandons a store reports that as a mistake.
    mistakes.on(check),
    nvm.torn.on(({ store: { startNs }, cause }) =>
      listener({ kind: 'torn', startNs, text: `${nvm.name} may hold anything, since ${cause}` }),
    ),
  ];
  return () => stops.forEach((stop) => stop());
}
