// The names of the terminals' functions, from the firmware's own list so that the two cannot drift apart.
import header from "../../../drive/service/functions.h";
import { capitalised } from "./format";

function enumerators(prefix: string): string[] {
  const names = header.matchAll(new RegExp(`^ +${prefix}_(\\w+),`, "gm"));
  return [...names].map(([, name = ""]) => capitalised(name.toLowerCase().replaceAll("_", " ")));
}

/** For each signal whose values have names, those names by the core's number. */
export const CHOICE_NAMES: Record<string, string[] | undefined> = {
  input_function: enumerators("INPUT"),
  output_function: enumerators("OUTPUT"),
  input_trigger: ["High", "Low", "Rising edge", "Falling edge"],
};
