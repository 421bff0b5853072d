import type { Command } from "commander";
import { PROFILE_OPTIONS } from "../../input/options/tool-options.js";
import { addFlags } from "../option-flags.js";
import { addJsonFlag } from "../output.js";

export function addProfileCommand(program: Command): void {
  const command = program
    .command("profile")
    .description("show where the time of a run went")
    .argument("<dir>", "a run's folder, finished or not");
  const flags = addFlags(command, PROFILE_OPTIONS);
  addJsonFlag(command).action(async (dir: string) =>
    (await import("../profile.js")).profile(dir, flags()),
  );
}
