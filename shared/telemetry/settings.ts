type Environment = Record<string, string | undefined>;

export interface SignalSettings {
  /** False unless a variable asks for this signal: left alone, the SDK sends to localhost. */
  wanted: boolean;
  /** The OTLP address, if that is the only place where this signal goes. */
  collector?: string;
}

/** What the OTEL_ variables ask of one signal. */
export function signalSettings(signal: "TRACES" | "METRICS", env: Environment): SignalSettings {
  const read = (name: string): string | undefined => env[`OTEL_${name}`]?.trim() || undefined;
  if (read("SDK_DISABLED")?.toLowerCase() === "true") return { wanted: false };
  const exporter = read(`${signal}_EXPORTER`);
  const endpoint = read(`EXPORTER_OTLP_${signal}_ENDPOINT`) ?? read("EXPORTER_OTLP_ENDPOINT");
  if (exporter === "none" || (exporter ?? endpoint) === undefined) return { wanted: false };
  return { wanted: true, collector: (exporter ?? "otlp") === "otlp" ? endpoint : undefined };
}
