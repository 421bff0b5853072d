// What the commands runs, workers, watch, cancel, resume, delete and fetch do.
import { readRun } from "../../coordinator/store/run-folder.js";
import { resultOf } from "../../results/result.js";
import { IoziError, refusal } from "../../shared/errors.js";
import { EXIT } from "../exit-codes.js";
import { note, printResult } from "../output.js";
import { openDisplay } from "../progress-lines.js";
import { fetchRun } from "./fetch-run.js";
import type { ConnectionFlags } from "../../input/options/cluster-options.js";
import { checkEnding, followRun, OUTAGE_NOTE } from "./follow-run.js";
import { runFacts, runsText, workerFacts, workersText } from "./listings.js";
import { RunClient } from "./run-client.js";

type Flags = ConnectionFlags & {
  detach?: boolean;
  run?: string;
  runs?: string[];
  out?: string;
  tolerance?: number;
};

async function runs(client: RunClient): Promise<void> {
  const all = await client.runs();
  printResult(all.map(runFacts), runsText(all));
}

async function workers(client: RunClient): Promise<void> {
  const all = await client.workers();
  printResult(all.map(workerFacts), workersText(all));
}

async function watch(client: RunClient, { run }: Flags): Promise<void> {
  const display = openDisplay();
  const ending = await followRun(client, run!, display.show).finally(() => display.close());
  checkEnding(ending);
  printResult(runFacts(ending), ending.message);
  if (ending.gaveUp) process.exitCode = EXIT.notConverged;
}

/** One run that is refused does not hold up the others. */
async function changeEach(
  client: RunClient,
  how: "cancel" | "delete",
  runs: string[] = [],
): Promise<void> {
  const refusals: IoziError[] = [];
  const changed = [];
  for (const run of runs) {
    try {
      const facts = runFacts(await client.change(how, run));
      changed.push(facts);
      const { id, state } = facts;
      const done =
        how === "delete"
          ? "is deleted"
          : state === "cancelled"
            ? "is cancelled"
            : `had already ${state}`;
      note(`Run ${id} ${done}.`);
    } catch (error) {
      const refusal = client.explain(error);
      if (!(refusal instanceof IoziError)) throw refusal;
      refusals.push(refusal);
    }
  }
  printResult(changed);
  if (refusals.length > 0) {
    throw new IoziError(refusals[0].code, refusals.map(({ message }) => message).join("\n  "));
  }
}

async function resume(client: RunClient, flags: Flags): Promise<void> {
  const status = await client.change("resume", flags.run!, flags.tolerance);
  const { id, state } = runFacts(status);
  if (flags.tolerance !== undefined && status.tolerance !== flags.tolerance) {
    throw refusal(
      `run ${id} did not take the tolerance, because it is still going or its coordinator is too old`,
      "Cancel it or wait for its end, and try again. Or fetch it, and resume that folder.",
    );
  }
  note(state === "finished" ? `Run ${id} had already finished.` : `Run ${id} goes on.`);
  if (flags.detach) printResult(runFacts(status));
  else await watch(client, { ...flags, run: id });
}

async function fetch(client: RunClient, flags: Flags): Promise<void> {
  const status = await client.watch(flags.run!, () => false);
  const { out = status.id } = flags;
  const outcome = await fetchRun(client, status.id, out);
  if (status.taintedBy.length > 0) checkEnding(status);
  if (outcome?.finished) {
    note(`${outcome.verdict}\nWrote ${out}.`);
    printResult(resultOf((await readRun(out)).job, outcome));
    if (outcome.gaveUp) process.exitCode = EXIT.notConverged;
    return;
  }
  const { id, state } = runFacts(status);
  throw new IoziError(
    "cluster",
    `run ${id} has not finished (${state}), so ${out} holds no result yet`,
    {
      remedy: `Fetch it again later, or use iozi report or iozi resume on ${out}.`,
    },
  );
}

const ACTIONS = {
  runs,
  workers,
  watch,
  resume,
  fetch,
  cancel: (client: RunClient, flags: Flags) => changeEach(client, "cancel", flags.runs),
  delete: (client: RunClient, flags: Flags) => changeEach(client, "delete", flags.runs),
};

export function manage(action: keyof typeof ACTIONS, flags: Flags): Promise<void> {
  const options = { ...flags, onOutage: () => note(OUTAGE_NOTE) };
  return RunClient.using(options, (client) => ACTIONS[action](client, flags));
}
