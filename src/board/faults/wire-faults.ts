/**
 * The faults that act on the wires. Each returns a function that ends it, and is safe to call
 * twice.
 */
import type { Bus } from '../../i2c/bus.js';
import { EdgeDecoder } from '../../i2c/edge-decoder.js';
import type { Unsubscribe } from '../../sim/emitter.js';
import type { Fault } from './fault.js';
import { bytesSoFar } from './faulty-device.js';

/** Holds SDA low, until SCL has fallen `clocks` times or the master has tried `tries` STARTs. */
export function stickSda(bus: Bus, { clocks = Infinity, tries = Infinity }: Fault): Unsubscribe {
  let holding = true;
  let scl = bus.scl;
  const release = (): void => {
    stopWatching();
    stopCounting();
    if (holding) bus.holdSda((holding = false));
  };
  const stopWatching = bus.edges.on(() => {
    const fell = scl && !bus.scl;
    scl = bus.scl;
    if (fell && --clocks === 0) release();
  });
  const stopCounting = bus.blocked.on((tried) => tried === 'start' && --tries === 0 && release());
  bus.holdSda(true);
  return release;
}

/** Calls `action` when SCL falls after a bit of the transfer that has just had its START. */
export function afterBit(bus: Bus, byte: number, bit: number, action: () => void): Unsubscribe {
  // The monitor sees each edge a spike filter late, so it has not counted this byte yet.
  const counted = (count: number): void => {
    if (count === 8 - bit && bytesSoFar(bus.monitor) === byte) action();
  };
  const ignore = (): void => undefined;
  const decoder = new EdgeDecoder({
    start: ignore,
    stop: ignore,
    ack: ignore,
    ackEnd: ignore,
    bit: counted,
    byte: () => counted(8),
  });
  decoder.sda(false);
  return bus.edges.on(() => {
    if (bus.scl !== decoder.sclHigh) decoder.scl(bus.scl);
    if (bus.sda !== decoder.sdaHigh) decoder.sda(bus.sda);
  });
}

/**
 * From a fall of SCL, the master's pins float as they do in a reset: SDA first, so that there is no
 * STOP, and then SCL. They are reconnected once it has tried the STOP that ends its transfer.
 */
export function floatMaster(bus: Bus, holdNs: number): Unsubscribe {
  const wanted = { scl: false, sda: bus.masterSda };
  const releaseSda = (): void => {
    const { swallow } = bus;
    bus.swallow = undefined;
    bus.setSda(true);
    bus.swallow = swallow;
  };
  const alarm = bus.clock.observerAlarm(releaseSda);
  // An observer of the edges keeps every one of them on the path that can be swallowed.
  const stopWatching = bus.edges.on(() => undefined);
  const reconnect = (): void => {
    alarm.cancel();
    stopWatching();
    if (bus.swallow === swallow) bus.swallow = undefined;
  };
  const swallow = (wire: 'scl' | 'sda', high: boolean): boolean => {
    if (wire === 'sda' && high && wanted.scl && !wanted.sda) reconnect();
    wanted[wire] = high;
    if (wire === 'sda' || !high) return true;
    releaseSda();
    return false;
  };
  bus.swallow = swallow;
  alarm.after(holdNs);
  return reconnect;
}
