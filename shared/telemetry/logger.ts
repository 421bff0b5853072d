import { destination, type DestinationStream, type Logger, pino } from "pino";

import { withoutSecrets } from "./secrets.js";
import { traceIds } from "./spans.js";

export type { Logger };

export type LogLevel = "debug" | "info" | "warn" | "error" | "silent";

/** One JSON object a line, on stderr. `child({ run, slice })` adds ids; trace ids add themselves. */
export function createLogger(
  service: "coordinator" | "worker",
  level: LogLevel = "info",
  stream: DestinationStream = destination({ dest: 2, sync: true }),
): Logger {
  return pino(
    {
      level,
      base: { service },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      mixin: traceIds,
      hooks: { streamWrite: withoutSecrets },
    },
    stream,
  );
}
