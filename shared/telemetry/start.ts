import type { Telemetry } from "./sdk.js";
import { signalSettings } from "./settings.js";

/** Starts the OpenTelemetry SDK if OTEL_ variables ask for it, and loads nothing otherwise. */
export async function startTelemetry(
  service: string,
  warn: (message: string) => void = console.error,
): Promise<Telemetry> {
  const traces = signalSettings("TRACES", process.env);
  const metrics = signalSettings("METRICS", process.env);
  if (traces.wanted || metrics.wanted) {
    try {
      return (await import("./sdk.js")).startSdk(service, traces, metrics);
    } catch (error) {
      warn(`Telemetry is off: ${String(error)}`);
    }
  }
  return { stop: () => Promise.resolve(true) };
}
