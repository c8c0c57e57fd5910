import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Pair,
  parseDocument,
  visit,
  type YAMLMap,
} from 'yaml';
import type { Path } from '../board/planner.js';
import { InputError, messageOf, type Place } from '../sim/errors.js';
import { textOf } from './text-file.js';

/** Parsing takes about a kilobyte of memory for each line, and for each item of a [list]. */
const MAX_ENTRIES = 250_000;

const FENCE = /^(```|~~~)[ \w-]*$/gm;
/** A Unicode space, such as a no-break space, unless it is inside a name or a path, between two letters or digits. */
const ODD_SPACE = /(?<![\p{L}\p{N}])\p{Zs}|\p{Zs}(?![\p{L}\p{N}])/gu;
const ZERO_WIDTH = /[\u200b\u2060\ufeff]/g;

/** Removes what pasting from a web page or a chat adds. Lines keep their numbers. */
const withoutPasteMarks = (text: string): string =>
  text.replace(ZERO_WIDTH, '').replace(ODD_SPACE, ' ').replace(FENCE, '');

/** Where a key is given a second time. The parser's own check takes quadratic time. */
function repeatedKeyOffset(document: Document): number | undefined {
  let offset: number | undefined;
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value)) offset ??= key.range?.[0];
        seen.add(key.value);
      }
    },
  });
  return offset;
}

function checkSize(text: string, file: string): string {
  const separator = /[\n,]/g;
  let count = 0;
  while (count <= MAX_ENTRIES && separator.test(text)) count++;
  if (count <= MAX_ENTRIES) return text;
  throw new InputError(
    `This file has over ${MAX_ENTRIES} lines and list items.`,
    'Keep only what reaches a chip.',
    { file },
  );
}

const pairsByKey = new WeakMap<YAMLMap, ReadonlyMap<string, Pair>>();

function pairOf(map: YAMLMap, key: string): Pair | undefined {
  const pairs =
    pairsByKey.get(map) ??
    new Map(
      map.items.flatMap((pair) => (isScalar(pair.key) ? [[String(pair.key.value), pair]] : [])),
    );
  pairsByKey.set(map, pairs);
  return pairs.get(key);
}

/** Where in the text `path` is; or, if it is not there, the nearest thing that holds it. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
  for (const step of path) {
    const pair = isMap(node) ? pairOf(node, String(step)) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const marker = pair ? pair.key : node;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
  }
  return offset;
}

/** A YAML file's data, and a function that gives the line of a path into that data. */
export function readYaml(file: string): { data: unknown; locate: (path: Path) => Place } {
  const lineCounter = new LineCounter();
  const placeAt = (offset: number): Place => ({
    file,
    line: Math.max(1, lineCounter.linePos(offset).line),
  });
  const document = parseDocument(withoutPasteMarks(checkSize(textOf(file), file)), {
    uniqueKeys: false,
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const notYaml = (cause: string, offset: number): InputError =>
    new InputError(
      `This is not valid YAML: ${cause}.`,
      'Indent with spaces, and write `name: value`.',
      placeAt(offset),
    );
  const [error] = document.errors;
  if (error) throw notYaml(error.message, error.pos[0]);
  const repeated = repeatedKeyOffset(document);
  if (repeated !== undefined) throw notYaml('Map keys must be unique', repeated);
  let data: unknown;
  try {
    data = document.toJS();
  } catch (cause) {
    throw notYaml(messageOf(cause), 0);
  }

  return { data, locate: (path) => placeAt(offsetOf(document, path)) };
}
