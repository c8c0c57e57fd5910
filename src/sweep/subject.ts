import { type FirmwareSpec, openFirmware } from '../adapters/firmware.js';
import type { Firmware } from '../run/firmware.js';
import { Run } from '../run/run.js';
import type { Setup } from '../run/setup.js';
import type { Line } from '../trace/statement.js';

/** The test that a sweep repeats. All of it but the plan and the firmware can be sent to a worker. */
export interface Subject extends Setup {
  readonly beside: readonly Line[];
  readonly expectations: readonly Line[];
  readonly spec: FirmwareSpec;
  readonly firmware: Firmware;
}

/** Checks the setup's signal names against its board once, so that each case need not. */
export async function subjectOf(setup: Setup, spec: FirmwareSpec): Promise<Subject> {
  const { plan, settings, beside = [], expectations = [] } = new Run(setup).setup;
  const firmware = await openFirmware(spec, 'capture');
  return { plan, settings, beside: [...beside], expectations, spec, firmware };
}

export const isScenario = ({ firmware }: Subject): boolean => firmware.lines !== undefined;

export const canClearBus = ({ firmware, plan }: Subject): boolean =>
  firmware.canClearBus?.(plan) ?? true;

/** Whether the user has chosen a value for this option or figure, which a sweep then leaves alone. */
export function isPinned({ plan, settings }: Subject, id: string, name: string): boolean {
  const onBoard = [...(plan.chips.find((chip) => chip.id === id)?.options.keys() ?? [])];
  const written = [
    ...onBoard.map((key) => `${id}.${key}`),
    ...(settings.options ?? []).map(([key]) => key),
  ];
  return written.some((key) => key.toLowerCase() === `${id}.${name}`.toLowerCase());
}
