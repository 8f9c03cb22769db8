/** The lengths of time that a page can show, each with its label. */
export const SPANS = [
  ["day", "Day"],
  ["week", "Week"],
  ["month", "Month"],
  ["year", "Year"],
] as const;
