import { z } from "zod";

/** The owner's one setting, from 0 (economy) to 1 (comfort). */
export const comfortSchema = z.number().min(0).max(1);
export const DEFAULT_COMFORT = 0.5;

/** What the owner and the boiler ask of a pattern. */
export const conditionsSchema = z.object({
  comfort: comfortSchema,
  /** From 0 to 1: how hard starts must be saved, because the boiler has lately started often. */
  thrift: z.number().min(0).max(1),
  minOnSeconds: z.int().min(0).max(600),
  minOffSeconds: z.int().min(0),
});
export type Conditions = z.infer<typeof conditionsSchema>;

/** How far the air may go below and above the target, in kelvin. */
export interface Band {
  below: number;
  above: number;
  /** A pattern that starts a cycle at a steady target sets the swing itself, and is only trimmed here. */
  utmost: number;
}

/** As near to ±0.5 °C as predictions allow. */
const WIDEST = { below: 0.42, above: 0.42 };

/** Economy rides the cool edge of ±0.5 °C, and comfort the target itself. Saving starts takes wider swings. */
export function bandOf({ comfort, thrift }: Pick<Conditions, "comfort" | "thrift">): Band {
  const [below, above] = [0.42 - 0.34 * comfort, 0.12 + 0.26 * comfort];
  const widestBelow = Math.min(WIDEST.below, 2 * below);
  const widestAbove = Math.min(WIDEST.above, 2 * above);
  return {
    below: below + thrift * (widestBelow - below),
    above: above + thrift * (widestAbove - above),
    utmost: widestAbove,
  };
}
