// The dialling side of gRPC, for workers and clients.
import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import {
  type ChannelCredentials,
  type ClientOptions,
  type ClientReadableStream,
  type ClientUnaryCall,
  credentials,
  InterceptingCall,
  type Interceptor,
  type ServiceError,
  status,
} from "@grpc/grpc-js";
import { type Address, addressText } from "../address.js";
import { IoziError, messageOf } from "../errors.js";
import { clientTracing } from "../telemetry/grpc-spans.js";
import { systemAuthorities } from "./authorities.js";
import { backOff, LONGEST_PAUSE_MS } from "./backoff.js";
import { CLUSTER_LIMITS } from "./limits.js";

export interface Endpoint {
  address: Address;
  /** Without `ca`, the system's authorities are trusted. */
  tls?: { ca?: Buffer; cert?: Buffer; key?: Buffer };
  token?: string;
}

/** Pings find a peer that vanished without closing its socket. */
export const KEEPALIVE = {
  "grpc.keepalive_time_ms": 20_000,
  "grpc.keepalive_timeout_ms": 30_000,
} as const;

const bearing =
  (token: string): Interceptor =>
  (options, nextCall) =>
    new InterceptingCall(nextCall(options), {
      start(metadata, listener, next) {
        metadata.set("authorization", `Bearer ${token}`);
        next(metadata, listener);
      },
    });

type ClientClass<C> = new (target: string, creds: ChannelCredentials, options: ClientOptions) => C;

export function dial<C>(Client: ClientClass<C>, { address, tls, token }: Endpoint): C {
  // TLS may not announce an IP address as the server's name, yet the certificate must hold it.
  const announced = tls && isIP(address.host) ? "coordinator" : undefined;
  const security = tls
    ? credentials.createSsl(tls.ca ?? Buffer.from(systemAuthorities()), tls.key, tls.cert, {
        checkServerIdentity: (_, certificate) => checkServerIdentity(address.host, certificate),
      })
    : credentials.createInsecure();
  return new Client(`dns:${addressText(address)}`, security, {
    ...KEEPALIVE,
    ...(announced && { "grpc.ssl_target_name_override": announced }),
    interceptors: [...clientTracing(), ...(token === undefined ? [] : [bearing(token)])],
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": LONGEST_PAUSE_MS,
    // A restarted coordinator may have another address.
    "grpc.dns_min_time_between_resolutions_ms": LONGEST_PAUSE_MS,
    "grpc.max_receive_message_length": CLUSTER_LIMITS.messageBytes,
    // A cluster's web proxy is seldom the way to its coordinator, and must not see the token.
    "grpc.enable_http_proxy": 0,
    // We repeat calls ourselves; gRPC's own retries would keep a copy of each tally.
    "grpc.enable_retries": 0,
    "grpc.enable_channelz": 0,
    "grpc.service_config_disable_resolution": 1,
    "grpc.use_local_subchannel_pool": 1,
  });
}

export function codeOf(error: unknown): status | undefined {
  return error instanceof Error && "details" in error ? (error as ServiceError).code : undefined;
}

export function detailsOf(error: unknown): string {
  return codeOf(error) === undefined ? messageOf(error) : (error as ServiceError).details;
}

/**
 * Whether a proxy answered because it has no way to the coordinator, as during a rollout. Traefik
 * says 404 then, and others UNIMPLEMENTED in words that are not those of our own server. A proxy
 * that refuses our credentials or the size of a message means it.
 */
function isUnrouted(error: unknown): boolean {
  const details = detailsOf(error);
  const http = /^Received HTTP status code (\d+)/.exec(details)?.[1];
  if (http !== undefined) return !["401", "403", "413"].includes(http);
  return codeOf(error) === status.UNIMPLEMENTED && !details.includes("does not implement");
}

/**
 * Whether the call failed for want of a connection. Every call may be repeated. A connection that
 * breaks shows as UNAVAILABLE, as CANCELLED, or as INTERNAL from a reset stream. Any other status
 * is the coordinator's considered answer, and would be the same again.
 */
export function isOutage(error: unknown): boolean {
  const code = codeOf(error);
  if (isUnrouted(error)) return true;
  if (code === status.INTERNAL) return /RST_STREAM|write error|ECONNRESET/i.test(detailsOf(error));
  return [status.UNAVAILABLE, status.CANCELLED, status.DEADLINE_EXCEEDED].includes(code!);
}

/** Repeats a call through any outage, until the signal aborts. */
export async function throughOutages<T>(
  call: () => Promise<T>,
  signal?: AbortSignal,
  onOutage?: (error: unknown) => void,
): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    signal?.throwIfAborted();
    try {
      return await call();
    } catch (error) {
      signal?.throwIfAborted();
      if (!isOutage(error)) throw error;
      onOutage?.(error);
      await backOff(attempt, signal);
    }
  }
}

/** A unary call as a promise. */
export function answerTo<T>(
  start: (done: (error: ServiceError | null, response: T) => void) => ClientUnaryCall,
  signal?: AbortSignal,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => call.cancel();
    const call = start((error, response) => {
      signal?.removeEventListener("abort", cancel);
      if (error) reject(error);
      else resolve(response);
    });
    signal?.addEventListener("abort", cancel);
  });
}

/** The messages of a streaming call, which is cancelled when the reader leaves or the signal aborts. */
export async function* answersTo<T>(
  call: ClientReadableStream<T>,
  signal?: AbortSignal,
): AsyncGenerator<T> {
  const cancel = (): void => call.cancel();
  call.on("error", () => {});
  signal?.addEventListener("abort", cancel);
  try {
    yield* call as AsyncIterable<T>;
  } finally {
    signal?.removeEventListener("abort", cancel);
    cancel();
  }
}

/** A failed call, in the user's words. */
export function callError(error: unknown, { address, tls }: Endpoint): unknown {
  const code = codeOf(error);
  if (code === undefined) return error;
  const [where, details] = [`the coordinator at ${addressText(address)}`, detailsOf(error)];
  if (isUnrouted(error)) {
    return new IoziError("cluster", `cannot reach ${where}: another server answers. ${details}`, {
      remedy:
        "Check the address. If it is a proxy's, check its route and that the coordinator runs.",
      cause: error,
    });
  }
  if (isOutage(error)) {
    const hint = tls
      ? "that it serves TLS, that --tls-ca signed its certificate, and whether it wants --tls-cert"
      : "and give --tls or --tls-ca if it serves TLS";
    const boilerplate = /^No connection established\. Last error: | Resolution note:.*/g;
    const why = details.replace(boilerplate, "");
    return new IoziError("cluster", `cannot reach ${where}: ${why.trim()}`, {
      remedy: `Check that it runs there, ${hint}. The address comes from --coordinator, or else from IOZI_COORDINATOR.`,
      cause: error,
    });
  }
  if (code === status.INVALID_ARGUMENT || code === status.NOT_FOUND) {
    return new IoziError("input", details, { cause: error });
  }
  const denied =
    code === status.UNAUTHENTICATED ||
    (code === status.PERMISSION_DENIED && /token is/.test(details));
  return new IoziError("cluster", `${where} refuses: ${details}`, {
    remedy: denied ? "Give the right token in --token-file or IOZI_TOKEN." : undefined,
    cause: error,
  });
}
