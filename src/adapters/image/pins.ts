/** What the GPIO models of the MCUs share. */
import type { Board } from '../../board/board.js';
import { isBusWire, type PinDrive, type PinPort } from '../../board/pin-port.js';
import { at, type Place } from '../../sim/errors.js';

/** It is only a note, since one board file may also serve firmware for another MCU. */
export function noteMissingPin({ findings }: Board, mcu: string, pin: string, net: string): void {
  findings.notes.add(`${mcu} has no pin ${pin}, so that is not wired to ${net}.`);
}

/** Drives pins that firmware has changed. A START, or a pin off the bus, is blamed on `here`. */
export function drivePins(
  { bus, findings }: Board,
  port: PinPort,
  pins: readonly PinDrive[],
  here: () => Place | undefined,
): void {
  const starts = bus.scl && pins.some(({ net, drive }) => net === 'sda' && drive === 'low');
  if (starts || pins.some(({ net }) => !isBusWire(net))) findings.place = here();
  at(findings.place, () => port.drive(...pins));
}

export function noteSdaContention({ findings }: Board, remedy = 'Make the pin open drain.'): void {
  findings.notes.add(
    `The firmware drove SDA high while a chip pulled it low, which is a short circuit. ${remedy}`,
  );
}
