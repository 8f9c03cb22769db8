import { randomBytes } from "node:crypto";
import { createRequire } from "node:module";
import { crc32, deflateRawSync, inflateRawSync } from "node:zlib";
import avro from "avsc";
import { Decompress } from "fzstd";
import { quote } from "../table.ts";
import { bytesOf } from "./detect.ts";

// The library's own streams take a file that is cut short for complete, and set no limit on a block.

const MAX_BLOCK_BYTES = 64 * 2 ** 20;
const TOO_LARGE = "a block is larger than 64 MB";
const SYNC = { type: "fixed", name: "Sync", size: 16 } as const;
const LONG = avro.Type.forSchema("long");
const BYTES = avro.Type.forSchema("bytes");
const HEADER = avro.Type.forSchema({
  type: "record",
  name: "Header",
  fields: [
    { name: "magic", type: { type: "fixed", name: "Magic", size: 4 } },
    { name: "meta", type: { type: "map", values: "bytes" } },
    { name: "sync", type: SYNC },
  ],
});
const snappy: { uncompress(data: Buffer, limit: number): Buffer } = createRequire(import.meta.url)("snappyjs");

function unpack(codec: string, data: Buffer): Buffer {
  if (codec === "null") return data;
  if (codec === "deflate") return inflateRawSync(data, { maxOutputLength: MAX_BLOCK_BYTES });
  if (codec === "snappy") {
    const plain = snappy.uncompress(data.subarray(0, -4), MAX_BLOCK_BYTES);
    if (crc32(plain) !== data.readUInt32BE(data.length - 4)) throw new Error("a block's checksum is wrong");
    return plain;
  }
  if (codec !== "zstandard") throw new Error(`the codec ${quote(codec)} is not deflate, snappy or zstandard`);
  const parts: Buffer[] = [];
  let size = 0;
  new Decompress((part) => {
    size += part.length;
    if (size > MAX_BLOCK_BYTES) throw new Error(TOO_LARGE);
    parts.push(Buffer.from(part));
  }).push(data, true);
  return Buffer.concat(parts);
}

/** The file's schema as text, and then each block as the encoding of an array of its records. */
export async function* partsOf(path: string): AsyncGenerator<Buffer> {
  const source = bytesOf(path);
  let held: Buffer = Buffer.alloc(0);
  const fill = async (wanted: number): Promise<void> => {
    const parts = [held];
    for (let size = held.length; size < wanted; ) {
      const { done, value } = await source.next();
      if (done) break;
      parts.push(value);
      size += value.length;
    }
    if (parts.length > 1) held = Buffer.concat(parts);
  };
  const take = async (count: number): Promise<Buffer> => {
    if (count < 0 || count > MAX_BLOCK_BYTES) throw new Error(TOO_LARGE);
    await fill(count);
    if (held.length < count) throw new Error("the file is cut short");
    const taken = held.subarray(0, count);
    held = held.subarray(count);
    return taken;
  };
  const long = async (): Promise<number> => {
    await fill(10);
    const { value, offset } = LONG.decode(held);
    await take(offset < 0 ? held.length + 1 : offset);
    return value;
  };
  try {
    await take(4);
    const meta = new Map<string, Buffer>();
    for (let left = await long(); left !== 0; left = await long()) {
      if (left < 0) await long();
      for (left = Math.abs(left); left > 0; left--) {
        if (meta.size + left > 1000) throw new Error("the header is damaged");
        meta.set(String(await take(await long())), await take(await long()));
      }
    }
    const sync = await take(SYNC.size);
    yield meta.get("avro.schema") ?? Buffer.alloc(0);
    for (await fill(1); held.length > 0; await fill(1)) {
      const [count, packed] = [await long(), await take(await long())];
      if (!sync.equals(await take(SYNC.size))) throw new Error("a block is damaged");
      const data = unpack(String(meta.get("avro.codec") ?? "null"), packed);
      if (count < 0 || count > data.length) throw new Error("a block is damaged");
      if (count > 0) yield Buffer.concat([LONG.toBuffer(count), data, LONG.toBuffer(0)]);
    }
  } finally {
    await source.return(undefined);
  }
}

/** The bytes of a file with a deflated block for each batch. */
export async function* avroBytes(schema: avro.Schema, batches: AsyncIterable<object[]>): AsyncGenerator<Buffer> {
  const list = avro.Type.forSchema({ type: "array", items: schema } as avro.Schema);
  const sync = randomBytes(SYNC.size);
  const meta = { "avro.schema": Buffer.from(JSON.stringify(schema)), "avro.codec": Buffer.from("deflate") };
  yield HEADER.toBuffer({ magic: Buffer.from("Obj\x01"), meta, sync });
  for await (const records of batches) {
    if (records.length === 0) continue;
    const count = LONG.toBuffer(records.length);
    const data = list.toBuffer(records).subarray(count.length, -1);
    yield Buffer.concat([count, BYTES.toBuffer(deflateRawSync(data, { level: 1 })), sync]);
  }
}
