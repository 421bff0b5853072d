// Tables of a potential as iozi writes them: its own, and those for LAMMPS, GROMACS and HOOMD-blue.
import { printable } from "../../shared/message-text.js";
import { once } from "../../shared/once.js";
import type { TableFormat, TableText } from "../format.js";
import { refusal } from "../../shared/errors.js";
import type { Row } from "../text/sheet.js";
import { bodyOf } from "./table-body.js";

/** The places of the keywords, each of which is followed by a line such as `N 2001 RSQ 0 2.5`. */
const keywordsIn = (rows: readonly Row[]): number[] =>
  rows.flatMap(({ text }, i) => (i > 0 && /^\s*N\s+\d+(?:\s+[A-Z]|\s*$)/.test(text) ? i - 1 : []));

/** Sections of an index, r, the energy and the force. Of several, the pair's name picks one. */
export const lammpsPotential: TableFormat = {
  kind: "table",
  name: "LAMMPS pair table",
  recognises: ({ sheet, request }) =>
    request.quantity === "u" &&
    keywordsIn(sheet.rows).some((place) => sheet.rows[place + 2]?.values.length === 4),
  ownEnergyUnit: true,
  narrow({ sheet, request }) {
    const starts = keywordsIn(sheet.rows);
    const keywords = starts.map((place) => sheet.rows[place].text.trim());
    const wanted = request.pairNames?.map((name) => name.toLowerCase()) ?? [];
    const chosen =
      starts.length === 1 ? 0 : keywords.findIndex((word) => wanted.includes(word.toLowerCase()));
    if (chosen < 0) {
      throw refusal(
        `none of the sections ${printable(keywords.join(", "), 200)} is named ${request.pairNames?.[0]}`,
        "Name the species as the sections do, or copy one section into a file of its own.",
        { file: sheet.file },
      );
    }
    const section = { ...sheet, rows: sheet.rows.slice(starts[chosen] + 2, starts[chosen + 1]) };
    return withColumns({ sheet: section, request, body: once(() => bodyOf(section)) }, ["2", "3"]);
  },
};

/** These columns, unless the user has chosen others. */
function withColumns(text: TableText, columns: string[]): TableText {
  return { ...text, request: { ...text.request, columns: text.request.columns ?? columns } };
}

/** r, then three functions with their forces. iozi can take a table that uses only the last. */
export const gromacsPotential: TableFormat = {
  kind: "table",
  name: "GROMACS pair table",
  recognises: ({ request, body }) =>
    request.quantity === "u" &&
    body().columns.length === 7 &&
    body().rows.every(({ values }) => values.slice(1, 5).every((value) => value === 0)),
  ownEnergyUnit: true,
  narrow: (text) => withColumns(text, ["1", "6"]),
};

/** The head of an empty fourth column states kT, where that is not 1. */
export const hoomdPotential: TableFormat = {
  kind: "table",
  name: "HOOMD-blue pair table",
  recognises: ({ request, body }) =>
    request.quantity === "u" &&
    body().above.some(({ text }) => text.startsWith("x,potential,force,written by iozi")),
  narrow: (text) => withColumns(text, ["1", "2"]),
};

/** u in kT and its error, and then both again in another unit. */
export const ownPotential: TableFormat = {
  kind: "table",
  name: "iozi table",
  recognises: ({ sheet, request, body }) =>
    request.quantity === "u" &&
    sheet.comments.some(({ text }) => /^\W*energy_unit\W+kT\b/.test(text)) &&
    body().columns.length === 5,
  narrow: (text) => withColumns(text, ["1", "2"]),
};
