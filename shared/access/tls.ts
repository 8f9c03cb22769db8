import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import { z } from "zod";
import { KachelError, messageOf } from "../errors.ts";

/** The pattern also keeps a pasted key out of the message that names an unreadable file. */
export const pemPathSchema = z.string().regex(/^\/.*$/, "give the absolute path of a PEM file");

export const tlsSchema = z.strictObject({
  cert: pemPathSchema.describe("The absolute path of the certificate chain, in PEM."),
  key: pemPathSchema.describe("The absolute path of its private key, in PEM."),
});

export function readTls(files: z.infer<typeof tlsSchema>): { cert: Buffer; key: Buffer } {
  try {
    const pair = { cert: readFileSync(files.cert), key: readFileSync(files.key) };
    createSecureContext(pair);
    return pair;
  } catch (cause) {
    const message = `Cannot use the certificate ${files.cert} with the key ${files.key}: ${messageOf(cause)}`;
    throw new KachelError("BAD_CERTIFICATE", message, { cause });
  }
}
