// docs/reference/options.md: what `--help` does not say, made from the schema.
import { format } from "prettier";
import { CONNECTION_OPTIONS } from "../dist/input/options/cluster-options.js";
import { infoOf, keyOf } from "../dist/input/options/option.js";
import { invertSchema, STATE_OPTIONS, TOTALS_OPTIONS } from "../dist/input/options/options.js";
import { NAMED_POTENTIALS } from "../dist/physics/potential/named.js";
import { secrets } from "./public-names.js";

const cell = (text) => text.replace(/[|*<]/g, "\\$&").replace(/--[a-z-]+/g, "`$&`");
const sentence = (text) => cell(text.replace(/^./, (first) => first.toUpperCase()));
const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
const listed = (names) => names.map((name) => `\`${name}\``).join(", ");

function keyTable(options) {
  const rows = Object.entries(options).map(([property, schema]) => {
    const { kind, help, otherwise = "" } = infoOf(schema);
    return [`\`${keyOf(property)}\``, sentence(help), cell(kind.takes), cell(otherwise)];
  });
  return table(["Key", "Meaning", "Takes", "Default"], rows);
}

const potentials = Object.entries(NAMED_POTENTIALS).map(([name, { defaults }]) => {
  const parameters = Object.entries(defaults).map((entry) => entry.join("="));
  return `- \`${name}:${parameters.join(",")}\``;
});
const variableOf = (name) => `IOZI_${keyOf(name).toUpperCase().replaceAll("-", "_")}`;

const PAGE = `<!-- Made from input/options/ by npm run surface. -->

# Options

\`iozi --help\` lists the commands, and \`iozi COMMAND --help\` gives every flag of one with its
default. A value out of bounds is refused with those bounds. This page holds what the help does not.

Every flag of \`invert\` and \`simulate\` but \`--json\` has three other spellings. \`--target-particles\`
is \`target-particles\` in a job file, \`targetParticles\` in the JavaScript library and
\`target_particles\` in [Python](../guides/python.md). A job named \`-\` is read from standard input, as JSON.
Lengths are in the unit of your tables, and energies in kT.

## Keys without a flag

Only a job file or a library can give these.

${keyTable({ ...TOTALS_OPTIONS, states: invertSchema.shape.states })}

Each item of \`states\` takes the keys below. It also takes those that describe its targets, its
trajectory or its experiment, except \`polydispersity\`. What it leaves out comes from the top of the job.

${keyTable(STATE_OPTIONS)}

## Named potentials

These are their parameters and defaults. [units.md](units.md#named-potentials) has the formulas.

${potentials.join("\n")}

## Environment variables

Every flag of \`coordinator\` and \`worker\` can come from a variable, such as \`IOZI_LOG_LEVEL\` for
\`--log-level\`. A switch takes \`true\` or \`false\` there. The commands that reach a cluster read
${listed(Object.keys(CONNECTION_OPTIONS).map(variableOf))}.

A secret has no flag, and comes from a file or from one of
${listed(secrets())}.
[telemetry.md](telemetry.md) covers the \`OTEL_\` variables. \`IOZI_COMMAND\` tells the Python package
how to start an iozi that is not on the PATH.

## Exit codes

| Code | Meaning |
| --- | --- |
| 0 | Success; also when the \`--iterations\` that were asked for are done |
| 1 | A failure of the machine or the cluster, or an interruption |
| 2 | Bad input. No folder is made |
| 3 | The run stopped without converging. Its files are written |

## Output for scripts

With \`--json\`, a command prints one JSON value on standard output. For \`invert\`, \`simulate\`,
\`resume\`, \`measure\` and \`fetch\` that is the content of \`result.json\`. For a run that stays on a
cluster it is the run's entry in \`iozi runs\`. Each line of standard error is then an object with a \`kind\`.

| Kind | Other keys |
| --- | --- |
| \`note\`, \`warning\` | \`message\`, and the \`code\` of a [diagnostic](diagnostics.md) |
| \`progress\` | The \`fraction\` of the work that is done, with the \`iteration\` or the \`frames\` |
| \`iteration\` | \`iteration\`, its step as \`residual\`, \`noise\`, \`misfit\`, \`error\` and \`moves\` |
| \`error\` | \`message\`, \`problem\`, perhaps \`remedy\`, \`file\` and \`line\`, and a \`code\` |

An error's code is \`input\`, \`storage\`, \`device\`, \`cluster\`, \`tally\`, \`interrupted\` or \`internal\`.
`;

export const optionsPage = () => format(PAGE, { parser: "markdown" });
