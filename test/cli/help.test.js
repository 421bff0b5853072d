import test from "ava";
import { EXAMPLES } from "../../dist/cli/examples.js";
import { givenTo } from "../../dist/cli/option-flags.js";
import { createProgram } from "../../dist/cli/program.js";
import { invertSchema } from "../../dist/input/options/options.js";
import { parseOptions } from "../../dist/input/options/parse-options.js";

const commandNamed = (name) => createProgram().commands.find((one) => one.name() === name);

test("the help opens with examples, whose flags all exist", (t) => {
  for (const [name, examples] of Object.entries(EXAMPLES)) {
    let help = "";
    commandNamed(name)
      .configureOutput({ writeOut: (text) => (help += text) })
      .outputHelp();
    t.regex(help, new RegExp(`^Examples:\\n  # .*\\n  iozi ${name} `));
    for (const words of Object.values(examples)) {
      const command = commandNamed(name);
      t.deepEqual(command.parseOptions(words.split(" ")).unknown, [], words);
      if (name === "invert") t.notThrows(() => parseOptions(invertSchema, givenTo(command)));
    }
  }
});

test("IHNCI is another name for IO-ZI", (t) => {
  const command = commandNamed("invert");
  command.parseOptions(["--method", "IHNCI"]);
  t.is(parseOptions(invertSchema, givenTo(command)).method, "iozi");
});
