// The lines of a GROMACS topology after #include, #define and #ifdef.
import { statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { type Place, refusal } from "../../../shared/errors.js";
import { quoted } from "../../../shared/message-text.js";
import { TextFile, wordsOf } from "./text-file.js";

/** Force fields nest three deep, and a system includes a few dozen files. */
const INCLUDES = { deepest: 16, most: 1024 };

/** Beside the file that names it, or where GROMACS keeps its force fields. */
function locate(name: string, from: string): string | undefined {
  const { GMXLIB = "", GMXDATA } = process.env;
  const folders = [dirname(from), ...GMXLIB.split(":"), GMXDATA && join(GMXDATA, "top")];
  const paths = isAbsolute(name) ? [name] : folders.flatMap((at) => (at ? join(at, name) : []));
  return paths.find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

export class Preprocessor {
  /** The files that are included and not found. */
  readonly missing = new Set<string>();
  private readonly macros = new Map<string, string[]>();
  private included = 0;

  /** `take` gets the words of each line that holds any. */
  constructor(private readonly take: (words: string[], place: Place) => void) {}

  async read(text: TextFile, depth = 0): Promise<void> {
    /** For each open #ifdef, whether its branch is taken. */
    const branches: boolean[] = [];
    let begun = "";
    for (let given; (given = await text.next()) !== undefined;) {
      const line = (begun + given.split(";", 1)[0]).trim();
      begun = line.endsWith("\\") ? `${line.slice(0, -1)} ` : "";
      if (begun || line === "") continue;
      const live = !branches.includes(false);
      if (!line.startsWith("#")) {
        const words = live ? wordsOf(line).flatMap((word) => this.macros.get(word) ?? word) : [];
        if (words.length > 0) this.take(words, text.place);
        continue;
      }
      const [directive, name = "", ...value] = wordsOf(line.slice(1));
      if (directive === "ifdef" || directive === "ifndef")
        branches.push(this.macros.has(name) === (directive === "ifdef"));
      else if (directive === "else" || directive === "endif") {
        const taken = branches.pop();
        if (taken === undefined)
          throw refusal(`this #${directive} has no #ifdef`, "Mend the file.", text.place);
        if (directive === "else") branches.push(!taken);
      } else if (!live) continue;
      else if (directive === "define") this.macros.set(name, value);
      else if (directive === "undef") this.macros.delete(name);
      else if (/^include\b/.test(directive)) await this.include(line, text.place, depth);
      else {
        const remedy = "iozi knows #include, #define, #undef, #ifdef, #ifndef, #else and #endif.";
        throw refusal(`cannot follow ${quoted(line)}`, remedy, text.place);
      }
    }
    if (branches.length > 0) throw refusal("an #ifdef has no #endif", "Add one.", text.place);
  }

  private async include(
    line: string,
    place: Required<Pick<Place, "file">>,
    depth: number,
  ): Promise<void> {
    const name = /["<“]([^\0]+)[">”]/.exec(line)?.[1];
    if (name === undefined)
      throw refusal("this #include names no file", "Put the name in double quotes.", place);
    if (depth >= INCLUDES.deepest || ++this.included > INCLUDES.most)
      throw refusal("files include one another without end", "Check this #include.", place);
    const path = locate(name, place.file);
    if (path === undefined) return void this.missing.add(name);
    const text = new TextFile(path);
    await this.read(text, depth + 1).finally(() => text.close());
  }
}
