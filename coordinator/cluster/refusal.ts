import { status } from "@grpc/grpc-js";
import { IoziError, messageOf } from "../../shared/errors.js";

/** A call that the coordinator declines. The message is for the caller. */
export class Refusal extends Error {
  constructor(
    readonly code: status,
    message: string,
  ) {
    super(message);
  }
}

export function demand(holds: unknown, problem: string): asserts holds {
  if (!holds) throw new Refusal(status.INVALID_ARGUMENT, problem);
}

/** gRPC carries this text in a header, which must stay small. */
const LONGEST_DETAILS = 2_000;

function codeFor(error: unknown): status {
  if (error instanceof Refusal) return error.code;
  if (!(error instanceof IoziError)) return status.UNKNOWN;
  if (error.code === "input" || error.code === "tally") return status.INVALID_ARGUMENT;
  return error.code === "storage" ? status.RESOURCE_EXHAUSTED : status.UNKNOWN;
}

export function statusOf(error: unknown): { code: status; details: string } {
  // A round trip through UTF-8 mends half a surrogate pair, which gRPC cannot send.
  const details = Buffer.from(messageOf(error).slice(0, LONGEST_DETAILS)).toString();
  return { code: codeFor(error), details };
}
