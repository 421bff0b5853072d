import { EventEmitter } from "node:events";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import type { RunEvent } from "../../shared/generated/iozi/v1/run_service.js";

type Event = NonNullable<RunEvent["event"]>;

/** What a run has to tell its watchers. It emits "change" when they should look at once. */
export class RunJournal extends EventEmitter {
  readonly events: RunEvent[] = [];
  private readonly told = new Set<string>();

  constructor() {
    super();
    this.setMaxListeners(0);
  }

  /** A run that starts again repeats itself, and is not heard twice. */
  add(event: Event): void {
    const text = JSON.stringify(event);
    if (this.told.has(text)) return;
    this.told.add(text);
    this.events.push({ event });
    this.emit("change");
  }

  /** The iterations that an earlier coordinator saw. */
  recall(outcome: Outcome | undefined): void {
    for (const value of outcome?.iterations ?? []) this.add({ $case: "iteration", value });
  }
}
