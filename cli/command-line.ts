import { CommanderError } from "commander";
import { IoziError, messageOf } from "../shared/errors.js";
import { startTelemetry } from "../shared/telemetry/start.js";
import { EXIT } from "./exit-codes.js";
import { createProgram } from "./program.js";

function report(error: unknown): number {
  // Commander has already printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
  if (error instanceof IoziError) {
    // A message quotes its input, which must not steer the terminal.
    console.error(`iozi: ${error.message.replace(/[^\P{Cc}\n]/gu, " ")}`);
    return error.code === "input" ? EXIT.badInput : EXIT.failure;
  }
  const detail = (error instanceof Error && error.stack) || messageOf(error);
  console.error(`iozi: a fault in iozi itself; please report it.\n${detail}`);
  return EXIT.failure;
}

/** Runs the command that this process was given, and sets its exit code. */
export async function runCommandLine(): Promise<void> {
  // A reader that goes away, as `head` does, must not end a run.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
    });
  }

  const serves = ["coordinator", "worker"].includes(process.argv[2]);
  const telemetry = await startTelemetry(serves ? `iozi-${process.argv[2]}` : "iozi");
  try {
    await createProgram().parseAsync();
  } catch (error) {
    process.exitCode = report(error);
  }
  if (!(await telemetry.stop())) process.exit();
}
