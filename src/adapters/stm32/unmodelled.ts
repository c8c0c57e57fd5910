/** What to say of an access where this family has nothing that the twin models. */
import { InputError } from '../../sim/errors.js';
import { FAMILIES } from './families.js';
import { type Family, hex, SYSTEM_MEMORY, type Unit, within } from './family.js';

/** The other families that have a unit of this kind at an address, and its name there. */
function elsewhere(family: Family, base: number, kind: Unit['kind']): string | undefined {
  const found = FAMILIES.filter((other) => other !== family).flatMap(({ name, units }) =>
    units
      .filter((unit) => unit.base === base && unit.kind === kind)
      .map((unit) => [name, unit.name]),
  );
  const families = found.map(([name]) => name).join(' or ');
  return found[0] && `${found[0][1]} at ${hex(base)}, as on an ${families}`;
}

const otherMap = (family: Family, what: string): InputError =>
  new InputError(
    `This image is for another memory map than an ${family.name}'s: it looks for ${what}.`,
    'Check --mcu.',
  );

/** A HEX file does not name its chip, but RCC is the first thing that any firmware uses. */
export function checkFirstAccess(family: Family, { kind, base }: Unit): void {
  const what = kind === 'rcc' ? undefined : elsewhere(family, base, 'rcc');
  if (what) throw otherMap(family, what);
}

/** Throws if the firmware, which has used no port of this family's, takes the unit for one. */
export function unmodelledNote(family: Family, { name, base }: Unit, usedPort: boolean): string {
  const isNamed = !name.startsWith('0x');
  const port = usedPort ? undefined : elsewhere(family, base, 'gpio');
  if (port && !isNamed) throw otherMap(family, port);
  const place = within(SYSTEM_MEMORY, base) ? 'system memory' : 'a peripheral';
  return (
    `The firmware used ${isNamed ? name : `${place} at ${name}`}, which the twin does not model. ` +
    `It reads as 0, or as what was written.${port ? ` If it means ${port}, check --mcu.` : ''}`
  );
}
