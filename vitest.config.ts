import { defineConfig } from "vitest/config";

export default defineConfig({
  // onoff crashes in worker threads, so tests run in forked processes.
  test: { pool: "forks", include: ["**/*.test.ts"], testTimeout: 60_000, hookTimeout: 60_000 },
});
