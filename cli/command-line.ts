import { CommanderError } from "commander";
import { IoziError, messageOf } from "../shared/errors.js";
import { startTelemetry } from "../shared/telemetry/start.js";
import { EXIT } from "./exit-codes.js";
import { chooseOutput, emit, note, printsJson } from "./output.js";
import { createProgram } from "./program.js";

function foreseen(error: unknown): IoziError {
  if (error instanceof IoziError) return error;
  if (error instanceof CommanderError)
    return new IoziError("input", error.message.replace(/^error: /, ""));
  const detail = (error instanceof Error && error.stack) || messageOf(error);
  return new IoziError("internal", `a fault in iozi itself; please report it.\n${detail}`);
}

function report(error: unknown): number {
  if (error instanceof CommanderError && error.exitCode === 0) return EXIT.success;
  const { code, message, problem, remedy, file, line } = foreseen(error);
  if (printsJson()) emit({ kind: "error", code, message, problem, remedy, file, line });
  // Commander has already printed its own message. Ours quotes its input, which must not steer the terminal.
  else if (!(error instanceof CommanderError))
    console.error(`iozi: ${message.replace(/[^\P{Cc}\n]/gu, " ")}`);
  return code === "input" ? EXIT.badInput : EXIT.failure;
}

/** Runs the command that this process was given, and sets its exit code. */
export async function runCommandLine(): Promise<void> {
  // A reader that goes away, as `head` does, must not end a run.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
    });
  }

  chooseOutput(process.argv.slice(2));
  const serves = ["coordinator", "worker"].includes(process.argv[2]);
  const telemetry = await startTelemetry(serves ? `iozi-${process.argv[2]}` : "iozi", note);
  try {
    await createProgram().parseAsync();
  } catch (error) {
    process.exitCode = report(error);
  }
  if (!(await telemetry.stop())) process.exit();
}
