// How an option is described. Its flag, job key, library type, default, check and help
// all come from that one description.
import * as z from "zod/mini";
import type { ValueKind } from "./option-values.js";

export interface OptionInfo {
  kind: Omit<ValueKind<unknown, never>, "schema">;
  /** Stands for the value in the help. An option without one is a switch. */
  value?: string;
  help: string;
  /** What happens when it is left out. */
  otherwise?: string;
  required?: boolean;
  /** Its flag can also come from the variable IOZI_<FLAG>. */
  variable?: boolean;
}

/** Options by their names in camel case. */
export type OptionTable = Record<string, z.ZodMiniType>;
export type OptionSchema = z.ZodMiniObject<OptionTable>;

const INFO = new WeakMap<z.ZodMiniType, OptionInfo>();

export const infoOf = (schema: z.ZodMiniType): OptionInfo => INFO.get(schema) as OptionInfo;

function described<S extends z.ZodMiniType>(schema: S, info: OptionInfo): S {
  INFO.set(schema, info);
  return schema;
}

export const option = <In, Out>(
  kind: ValueKind<In, Out>,
  value: string | undefined,
  help: string,
  otherwise?: string,
): z.ZodMiniOptional<z.ZodMiniType<Out, In>> =>
  described(z.optional(kind.schema), { kind, value, help, otherwise });

export const defaulted = <In, Out>(
  kind: ValueKind<In, Out>,
  value: string,
  help: string,
  usual: NoInfer<In>,
): z.ZodMiniPrefault<z.ZodMiniType<Out, In>> =>
  described(z.prefault(kind.schema, usual), { kind, value, help, otherwise: String(usual) });

export const required = <In, Out>(
  kind: ValueKind<In, Out>,
  value: string,
  help: string,
): z.ZodMiniType<Out, In> => described(z.clone(kind.schema), { kind, value, help, required: true });

/** The same options, which the environment can set too. */
export function withVariables<T extends OptionTable>(options: T): T {
  const entries = Object.entries(options).map(([name, schema]) => [
    name,
    described(z.clone(schema), { ...infoOf(schema), variable: true }),
  ]);
  return Object.fromEntries(entries) as T;
}

export const picked = (options: OptionTable, ...names: string[]): OptionTable =>
  Object.fromEntries(names.map((name) => [name, options[name]]));

/** `targetParticles` is the flag `--target-particles` and the job key `target-particles`. */
export function keyOf(property: string): string {
  return property.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}
