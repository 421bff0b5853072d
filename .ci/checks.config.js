// The checks that read the reference data in ../shared, which `npm test` does without.
import tests from "../ava.config.js";

export default { ...tests, files: ["test/**/*.check.js"] };
