import { InvalidArgumentError } from "commander";

export function numberFrom(lowest: number, highest: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (value >= lowest && value <= highest) return value;
    throw new InvalidArgumentError(`Give a number from ${lowest} to ${highest}.`);
  };
}

export function integerFrom(lowest: number, highest: number): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text)) return numberFrom(lowest, highest)(text);
    throw new InvalidArgumentError(`Give a whole number from ${lowest} to ${highest}.`);
  };
}
