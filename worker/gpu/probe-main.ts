// The process that `surveyAdapters` starts. It sends one message, and exits.
import { IoziError, messageOf } from "../../shared/errors.js";
import { adapterNames, findAdapter, isSoftware } from "./adapters.js";
import type { AdapterFacts, Survey } from "./survey.js";

const SHOWN_LIMITS = [
  "maxComputeInvocationsPerWorkgroup",
  "maxComputeWorkgroupStorageSize",
  "maxStorageBufferBindingSize",
  "maxBufferSize",
] as const;

async function factsOf(name: string): Promise<AdapterFacts[]> {
  const adapter = await findAdapter(name);
  if (!adapter) return [];
  const { vendor, architecture, description } = adapter.info;
  const limits = Object.fromEntries(SHOWN_LIMITS.map((key) => [key, adapter.limits[key]]));
  const driver = [vendor, architecture, description].filter(Boolean).join(", ");
  return [{ name, driver, software: isSoftware(adapter.info), limits }];
}

const survey: Omit<Survey, "messages"> = { adapters: [] };
try {
  const asked = process.argv.slice(2);
  for (const name of asked.length > 0 ? asked : await adapterNames()) {
    survey.adapters.push(...(await factsOf(name)));
  }
} catch (error) {
  survey.failure =
    error instanceof IoziError
      ? { problem: error.problem, remedy: error.remedy }
      : { problem: messageOf(error) };
}
process.send?.(survey, () => process.exit());
