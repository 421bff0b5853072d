// Lists the adapters from another process. Drivers print, hang and crash as they load, and none of
// that may touch a run that ends up on the CPU.
import { fork } from "node:child_process";

export interface AdapterFacts {
  name: string;
  driver: string;
  software: boolean;
  limits: Record<string, number>;
}

export interface Survey {
  /** The fastest kind first. */
  adapters: AdapterFacts[];
  /** Why there is no list. */
  failure?: { problem: string; remedy?: string };
  /** What the drivers printed, each line once. */
  messages: string[];
}

/** A sleeping GPU takes seconds to wake, and a node may have eight. */
const PATIENCE_MS = 60_000;

/** All adapters, or only the one of this name. */
export function surveyAdapters(name?: string): Promise<Survey> {
  const probe = fork(new URL("probe-main.js", import.meta.url), name === undefined ? [] : [name], {
    stdio: ["ignore", "ignore", "pipe", "ipc"],
    execArgv: [],
    timeout: PATIENCE_MS,
    killSignal: "SIGKILL",
  });
  let printed = "";
  let answer: Omit<Survey, "messages"> | undefined;
  probe.stderr?.on("data", (chunk) => (printed += chunk));
  probe.on("message", (message) => (answer = message as typeof answer));
  return new Promise((resolve) => {
    const finish = (ending: string): void => {
      const problem = `a graphics driver hung or crashed while it listed its adapters (${ending})`;
      const messages = [...new Set(printed.split("\n").map((line) => line.trim()))].filter(Boolean);
      resolve({ ...(answer ?? { adapters: [], failure: { problem } }), messages });
    };
    probe.on("error", (error) => finish(error.message));
    probe.on("close", (code, signal) => finish(signal ?? `exit ${code}`));
  });
}
