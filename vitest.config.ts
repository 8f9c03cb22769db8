import { defineConfig } from "vitest/config";

export default defineConfig({
  // onoff crashes in worker threads, so tests run in forked processes.
  test: { pool: "forks", include: ["**/*.test.ts"], maxWorkers: 2, testTimeout: 180_000, hookTimeout: 120_000 },
});
