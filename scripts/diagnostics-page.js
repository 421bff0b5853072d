// docs/reference/diagnostics.md, from the catalogue.
import { format, resolveConfig } from "prettier";
import { OF_RUNS } from "../dist/shared/diagnostics/of-runs.js";
import { OF_TABLES } from "../dist/shared/diagnostics/of-tables.js";
import { OF_TRAJECTORIES } from "../dist/shared/diagnostics/of-trajectories.js";

const withFlags = (text = "") => text.replace(/--[a-z-]+/g, "`$&`");

/** @param {Record<string, import("../dist/shared/diagnostics/kind.js").DiagnosticKind>} kinds */
function listOf(kinds) {
  const of = (wanted) => Object.entries(kinds).filter(([, { severity }]) => severity === wanted);
  const codes = (severity) =>
    of(severity)
      .map(([code]) => `\`${code}\``)
      .join(", ");
  const grave = of("grave").map(
    ([code, { test }]) => `- \`${code}\`: ${withFlags(test.split(/(?<=\.) /)[0])}`,
  );
  return `${grave.join("\n")}\n\nThe other warnings are ${codes("warning")}.\n\nThe notes are ${codes("note")}.`;
}

const PAGE = `<!-- Made from shared/diagnostics/ by npm run surface. -->

# Diagnostics

iozi tells what it finds on the terminal, in the report, and under \`diagnostics\` in \`result.json\`.
A warning means that the result may be wrong. A grave one means that it may be wrong beyond its error
bars, and stands in the verdict too. A note says what was assumed or done. A warning becomes
a note where its cause hardly matters.

Each message says what was seen and what to do about it. Scripts can rely on the codes, but not on
the words. Each section below begins with the grave warnings.

## From an inversion or a simulation

${listOf(OF_RUNS)}

## From tables

${listOf(OF_TABLES)}

## From trajectories

${listOf(OF_TRAJECTORIES)}
`;

export async function diagnosticsPage() {
  return format(PAGE, { ...(await resolveConfig(import.meta.filename)), parser: "markdown" });
}
