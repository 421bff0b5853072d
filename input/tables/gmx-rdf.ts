// `gmx rdf` writes its command into the header, and some options make the curve another function.
import { Normalization } from "../../shared/generated/iozi/v1/job.js";
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import { rounded } from "../../shared/message-text.js";
import { EMPTY } from "../../physics/targets/binned-g.js";
import type { TableFormat } from "../format.js";
import { refusal } from "../../shared/errors.js";
import { parseNumber } from "../text/number-spelling.js";
import type { Sheet } from "../text/sheet.js";
import { headed } from "./plain-formats.js";
import type { Table } from "./table.js";

const GROMACS = /gmx|g_rdf|G\W*R\W*O\W*M\W*A\W*C\W*S|^@\W*title\W+Radial\W+distribution/i;
const COMMAND = /(?:^|[\s,;/\\_])rdf\w*(?:\.exe)?[\s,;]+-/i;
const OPTION = /[\s,;]--?([a-z]+)(?:[\s,;]+(\d+,\d+|[^\s,;"-][^\s,;"]*))?(?![^\s,;"])/g;

/** Each option's value. A switch is "yes", or "no" as in `-noxy`. */
function optionsOf(command: string): Map<string, string> {
  const words = command.slice(0, 4096).toLowerCase();
  return new Map(
    [...words.matchAll(OPTION)].map(([, name, value = "yes"]) =>
      /^no(?!rm)/.test(name) ? [name.slice(2), "no"] : [name, value],
    ),
  );
}

/** Clears the bin that the cut runs through, and warns if the cut has taken pairs away. */
function cutAt(cut: number, table: Table, where: string): void {
  const lost = table.curves.filter(({ curve: { x, y } }) => {
    const first = x.findIndex((r) => r - (x[1] - x[0]) / 2 >= cut * (1 - 1e-6));
    y.fill(0, 0, Math.max(0, first));
    return y[first] > EMPTY;
  });
  if (lost.length === 0) return;
  const finding = `${where}: gmx rdf -cut has left out all pairs closer than ${rounded(cut)}, where g is not yet zero, so u gets a wall there that the fluid does not have.`;
  const remedy = "Run it again without -cut; -excl leaves out only the pairs within a molecule.";
  table.diagnostics.push(diagnostic("core-missing", finding, remedy));
}

function followCommand(table: Table, { comments, file }: Sheet): void {
  const command = comments.find(({ text }) => COMMAND.test(text.slice(0, 4096)));
  if (command === undefined) return;
  const options = optionsOf(command.text);
  const isOn = (name: string): boolean => !/^(?:no?|false|0)$/.test(options.get(name) ?? "no");
  const refuse = (option: string, gives: string): Error =>
    refusal(`gmx rdf ${option} gives ${gives}, not g(r)`, `Run it again without ${option}.`, {
      file,
      line: command.line,
    });
  if (isOn("surf")) throw refuse("-surf", "distances to the nearest atom of each molecule");
  if (/^n/.test(options.get("norm") ?? "")) throw refuse("-norm", "a density or a count of pairs");
  if (isOn("xy")) table.projected = true;
  const cut = options.get("cut") ?? "0";
  const radius = parseNumber(cut, cut.includes(",") ? "," : ".");
  if (radius > 0) cutAt(radius, table, `${file}:${command.line}`);
}

const ofGromacs = headed("gmx rdf", /^@/, GROMACS);

export const gmxRdf: TableFormat = {
  ...ofGromacs,
  recognises: (text) => text.request.quantity !== "p" && ofGromacs.recognises(text),
  normalization: Normalization.N_SQUARED,
  noErrors: true,
  centres: true,
  amend: (table, { sheet, request }) => {
    if (request.quantity === "g") followCommand(table, sheet);
  },
};
