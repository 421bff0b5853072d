// `npm run example [-- FLAGS]`: sets the project up and inverts the bundled Lennard-Jones liquid.
import { exampleJob, run, setUp } from "./set-up.js";

setUp();
const words = [...exampleJob("example"), ...process.argv.slice(2)];
console.error(`iozi ${words.join(" ")}`);
process.exitCode = run(process.execPath, "dist/cli/main.js", ...words);
