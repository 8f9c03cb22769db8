import { parseArgs } from "node:util";

// Usage: npm run bench:energy -- --data DIR [SECTION…]
const SECTIONS = {
  forecast: () => import("./forecast.ts"),
  normalise: () => import("./normalise.ts"),
  faults: () => import("./faults.ts"),
  stream: () => import("./stream.ts"),
};

const { values, positionals } = parseArgs({ options: { data: { type: "string" } }, allowPositionals: true });
const unknown = positionals.filter((name) => !(name in SECTIONS));
if (!values.data || unknown.length > 0) {
  throw new Error(`Give --data DIR, and optionally some of: ${Object.keys(SECTIONS).join(", ")}.`);
}
for (const [name, load] of Object.entries(SECTIONS)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  console.log(`\n## ${name}\n`);
  await (await load()).run(values.data);
}
