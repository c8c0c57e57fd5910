import type { Archive } from '../archive.js';
import { cutOff, damaged } from '../damage.js';
import { sampling, statedRate } from '../sample-rate.js';
import type { ReadContext, Waveform } from '../waveform.js';
import { PackedSamples } from './packed-samples.js';

const WIDEST_SAMPLE_BYTES = 128;
/** Few enough that what is decoded from them is gone before the garbage collector keeps it. */
const BATCH_BYTES = 2 ** 15;

/** The named channels of a sigrok or DSView archive, by their number in its settings. */
export function probesOf(settings: Map<string, string>): [number, string][] {
  return [...settings]
    .filter(([key]) => /^probe\d+$/.test(key))
    .map(([key, name]): [number, string] => [Number(key.slice('probe'.length)), name])
    .sort(([a], [b]) => a - b);
}

/** Each analog channel has a series of members of its own, which hold 32-bit floats. */
function analogChannels(
  archive: Archive,
  settings: Map<string, string>,
  sampleNs: number,
): Waveform['analog'] {
  const numbers = new Map(
    [...settings].flatMap(([key, name]) =>
      /^analog\d+$/.test(key) ? [[name, key.slice('analog'.length)] as const] : [],
    ),
  );
  return {
    names: [...numbers.keys()],
    async scan(name, take) {
      let count = 0;
      let rest: Buffer = Buffer.alloc(0);
      for await (const chunk of archive.series(`analog-1-${numbers.get(name)}-`, 1)) {
        const bytes = Buffer.concat([rest, chunk]);
        const end = bytes.length - (bytes.length % 4);
        for (let at = 0; at < end; at += 4)
          take(Math.round(count++ * sampleNs), bytes.readFloatLE(at));
        rest = bytes.subarray(end);
      }
    },
  };
}

/** A sigrok session: samples of `unitsize` bytes, in one member or a numbered series. */
export function sigrokSession(
  archive: Archive,
  settings: Map<string, string>,
  context: ReadContext,
): Waveform {
  const unitBytes = Number(settings.get('unitsize') ?? 1);
  if (!Number.isInteger(unitBytes) || unitBytes < 1 || unitBytes > WIDEST_SAMPLE_BYTES)
    throw damaged(archive, 'its metadata has an impossible unitsize');
  const probes = probesOf(settings).filter(([number]) => number >= 1 && number <= unitBytes * 8);
  const bits = probes.map(([number]) => number - 1);
  const name = settings.get('capturefile') ?? 'logic-1';
  const single = archive.find(name);
  const members = single ? [single] : archive.numbered(`${name}-`).map(([, member]) => member);
  if (members.length === 0) throw (archive.cut ? cutOff : damaged)(archive, 'it has no samples');
  const totalBytes = members.reduce((sum, member) => sum + (member.bytes ?? 0), 1);
  const time = sampling(statedRate(settings.get('samplerate')), context);
  return {
    kind: 'waveform',
    format: 'sigrok session',
    channels: probes.map(([, label]) => label),
    numbers: bits,
    ...time,
    analog: analogChannels(archive, settings, time.sampleNs),
    async *scan(picked, out) {
      const pickedBits = picked.map((channel) => bits[channel] ?? 0);
      const samples = new PackedSamples(unitBytes, pickedBits, time.sampleNs, out);
      let bytes = 0;
      for await (const chunk of single ? archive.read(single) : archive.series(`${name}-`, 1)) {
        for (let at = 0; at < chunk.length; at += BATCH_BYTES) {
          samples.add(chunk.subarray(at, at + BATCH_BYTES));
          if (out.count > 0) yield (bytes + at) / totalBytes;
        }
        yield (bytes += chunk.length) / totalBytes;
      }
      if (archive.cut) throw cutOff(archive, 'the directory at the end of the archive is missing');
    },
  };
}
