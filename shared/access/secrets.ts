import { createHash, randomBytes, scrypt, timingSafeEqual } from "node:crypto";

/** 256 random bits, in characters that are safe in YAML, a URL and a shell. */
export function newSecret(): string {
  return `k${randomBytes(32).toString("base64url")}`;
}

/** A random secret cannot be guessed from a fast hash, so it needs no slow one. */
export function digestOf(secret: string): string {
  return createHash("sha256").update(secret).digest("hex");
}

export function matchesDigest(secret: string, digest: string): boolean {
  return same(digestOf(secret), digest);
}

export interface PasswordHash {
  salt: string;
  hash: string;
}

export async function hashPassword(password: string): Promise<PasswordHash> {
  const salt = randomBytes(16).toString("hex");
  return { salt, hash: await stretch(password, salt) };
}

export async function matchesPassword(password: string, { salt, hash }: PasswordHash): Promise<boolean> {
  return same(await stretch(password, salt), hash);
}

function same(a: string, b: string): boolean {
  const [left, right] = [Buffer.from(a), Buffer.from(b)];
  return left.length === right.length && timingSafeEqual(left, right);
}

/** 16 MiB, which a small Pi can spare; the repeats make up for the modest memory. */
const SCRYPT_COST = { N: 2 ** 14, r: 8, p: 5 };
let lastInLine: Promise<unknown> = Promise.resolve();

/** One at a time: the sensors are read through the same small pool of threads. */
function stretch(password: string, salt: string): Promise<string> {
  const run = (): Promise<string> =>
    new Promise((resolve, reject) => {
      // A phone and a terminal may encode the same accent differently.
      scrypt(password.normalize("NFKC"), salt, 32, SCRYPT_COST, (error, key) =>
        error ? reject(error) : resolve(key.toString("hex")),
      );
    });
  const result = lastInLine.then(run, run);
  lastInLine = result;
  return result;
}
