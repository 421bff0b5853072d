import type { Command } from "commander";
import { trajectoryNames } from "../../input/formats.js";
import { MEASURE_OPTIONS, measureSchema } from "../../input/options/measure-options.js";
import { picked } from "../../input/options/option.js";
import { addExamples } from "../examples.js";
import { addFlags } from "../option-flags.js";
import { addJsonFlag, note, printResult } from "../output.js";

export function addMeasureCommand(program: Command): void {
  const command = program
    .command("measure")
    .description("measure g(r) and S(q) from coordinates")
    .argument("<trajectory...>", `files in order: ${trajectoryNames()}`);
  const flags = addFlags(addExamples(command), measureSchema.shape, {
    Result: { ...MEASURE_OPTIONS, ...picked(measureSchema.shape, "rMax", "qMax", "binWidth") },
    Space: picked(measureSchema.shape, "box", "open", "region", "pixelSize", "fields"),
    Molecules: picked(
      measureSchema.shape,
      "topology",
      "molecules",
      "moleculeSize",
      "masses",
      "bonded",
      "mapping",
      "excludedBonds",
    ),
    "Frames and particles": measureSchema.shape,
  });
  addJsonFlag(command).action(async (files: string[]) => {
    const options = flags();
    const { measure } = await import("../../input/measure/measure.js");
    const display = (await import("../progress-lines.js")).openDisplay();
    const result = await measure(files, { ...options, onProgress: display.show }).finally(() =>
      display.close(),
    );
    note(`Wrote ${options.out}`);
    printResult(result);
  });
}
