// A 24C02: 256 bytes of EEPROM, written in pages of eight. It is defined outside biastwin, with the
// same defineChip as the built-in parts. The import needs biastwin installed in this project.
import {
  comparator,
  defineChip,
  FAST_MODE,
  Nvm,
  nvmBehaviours,
  nvmFigures,
  nvmOptions,
} from 'biastwin/chip';

const ADDRESS = 0x50;
const SIZE = 256;
const PAGE = 8;

function device(nvm) {
  let pointer = 0;
  let wantsPointer = false;
  let page = new Map();
  return {
    address: ADDRESS,
    start() {
      page = new Map();
      return nvm.busy.value ? { nack: 'busy', text: nvm.whyBusy } : undefined;
    },
    addressed(read) {
      wantsPointer = !read;
      return {};
    },
    write(byte) {
      if (wantsPointer) {
        wantsPointer = false;
        pointer = byte;
        return {};
      }
      const text = `write ${byte} at ${pointer}`;
      page.set(pointer, byte);
      // Only the low bits count up, so a write that runs off its page comes back to the start of it.
      pointer = pointer - (pointer % PAGE) + ((pointer + 1) % PAGE);
      return { text };
    },
    read() {
      const value = nvm.bytes[pointer];
      pointer = (pointer + 1) % SIZE;
      return { value };
    },
    stop() {
      if (page.size > 0) nvm.begin(page);
      page = new Map();
    },
    // Lets the twin tell a write that was lost while the chip was busy from a poll.
    wouldChange: (bytes) => bytes.length > 1,
  };
}

export const eeprom24c02 = defineChip(
  {
    part: '24C02',
    title: '2 kbit EEPROM',
    bus: { addresses: '50h', timing: FAST_MODE, longestRiseNs: 300 },
    pins: { vcc: { kind: 'supply', tie: 'vin', operating: [1.8, 5.5], text: 'Supply' } },
    figures: nvmFigures({ writeTime: 5e6, endurance: 1e6, factoryValue: 0xff, largest: 0xff }),
    options: nvmOptions,
    behaviours: nvmBehaviours,
  },
  (chip) => {
    const powered = comparator(chip.pins.vcc, 1.5, 0.1);
    const nvm = new Nvm(chip, { name: 'EEPROM', size: SIZE, powered });
    return { powered, nvm, device: device(nvm) };
  },
);
