import { readFileSync, renameSync, writeFileSync } from "node:fs";
import type Sqlite from "better-sqlite3";
import { z } from "zod";
import { parseJson } from "../../shared/errors.ts";
import { syncToDisk } from "../../shared/store/sqlite.ts";
import type { Stored } from "./stored.ts";

const copySchema = z.object({ v: z.literal(1), state: z.record(z.string(), z.string()) });

export function lastGoodPath(databasePath: string): string {
  return `${databasePath}.last-good.json`;
}

interface Dependencies {
  /** Where the last good copy is; undefined for a store in memory. */
  copyPath: string | undefined;
  onChange: () => void;
  onUnreadable: (key: string) => void;
}

/** The stored values, as JSON by key. They are served from memory, with a last good copy beside the database. */
export class State {
  private current = new Map<string, string>();
  private lastGood = new Map<string, string>();
  private copyText = "";
  private readonly unsaved = new Set<string>();
  private readonly replaceable = new Set<string>();
  private readonly readers: { key: string; read: () => void }[] = [];

  constructor(private readonly deps: Dependencies) {}

  get changed(): boolean {
    return this.unsaved.size > 0;
  }

  /** Whether a change must not wait for the next commit. */
  get urgent(): boolean {
    return [...this.unsaved].some((key) => !this.replaceable.has(key));
  }

  readCopy(): void {
    if (!this.deps.copyPath) return;
    try {
      this.copyText = readFileSync(this.deps.copyPath, "utf8");
      this.lastGood = new Map(Object.entries(parseJson(copySchema, this.copyText, "The last good copy").state));
      this.current = new Map(this.lastGood);
    } catch {
      // There is none at the first start, and a damaged one is written anew from the database.
    }
  }

  /** Takes the file's values, except where a change waits. A file that was just opened is given those that it lacks. */
  load(db: Sqlite.Database, justOpened: boolean): void {
    const before = this.current;
    this.current = new Map(db.prepare("SELECT key, json FROM state").raw().all() as [string, string][]);
    for (const [key, json] of before) {
      if (this.unsaved.has(key) || (justOpened && !this.current.has(key))) this.put(key, json);
      else if (!this.current.has(key)) this.lastGood.delete(key);
    }
    for (const { key, read } of this.readers) if (this.current.get(key) !== before.get(key)) read();
  }

  /** A `replaceable` value waits for the next commit, and has no last good copy on disk. */
  stored<T>(key: string, schema: z.ZodType<T>, initial: T, replaceable = false): Stored<T> {
    if (replaceable) this.replaceable.add(key);
    const stored = {
      value: this.valueOf(key, schema, initial),
      set: (value: T): void => {
        stored.value = value;
        const json = JSON.stringify(value);
        if (json === this.current.get(key)) return;
        this.put(key, json);
        this.lastGood.set(key, json);
        if (!replaceable) this.deps.onChange();
      },
    };
    const read = (): void => {
      stored.value = this.valueOf(key, schema, initial);
    };
    this.readers.push({ key, read });
    return stored;
  }

  /** Call it in a transaction, and `committed` after that. */
  write(db: Sqlite.Database): void {
    const write = db.prepare("INSERT OR REPLACE INTO state VALUES (?, ?)");
    for (const key of this.unsaved) write.run(key, this.current.get(key));
  }

  committed(): void {
    this.unsaved.clear();
  }

  /** Writes only when a value has changed. */
  writeCopy(): void {
    const { copyPath } = this.deps;
    if (!copyPath) return;
    const copied = [...this.lastGood].filter(([key]) => !this.replaceable.has(key));
    const text = JSON.stringify({ v: 1, state: Object.fromEntries(copied) });
    if (text === this.copyText) return;
    writeFileSync(`${copyPath}.partial`, text, { mode: 0o600 });
    syncToDisk(`${copyPath}.partial`);
    renameSync(`${copyPath}.partial`, copyPath);
    this.copyText = text;
  }

  private put(key: string, json: string): void {
    this.current.set(key, json);
    this.unsaved.add(key);
  }

  private valueOf<T>(key: string, schema: z.ZodType<T>, initial: T): T {
    const json = this.current.get(key);
    if (json === undefined) return initial;
    try {
      const value = parseJson(schema, json, `The stored ${key}`);
      this.lastGood.set(key, json);
      return value;
    } catch {
      this.deps.onUnreadable(key);
      const fallback = this.lastGood.get(key);
      this.lastGood.delete(key);
      this.put(key, fallback ?? JSON.stringify(initial));
      const value = fallback === undefined ? initial : this.valueOf(key, schema, initial);
      this.put(`${key}.unreadable`, json);
      return value;
    }
  }
}
