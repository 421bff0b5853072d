import test from "ava";
import { EXIT } from "../../dist/cli/exit-codes.js";
import { ProgressDisplay } from "../../dist/cli/progress-display.js";
import { atTerminal } from "../../dist/cli/terminal-run.js";
import { Outcome } from "../../dist/shared/generated/iozi/v1/outcome.js";
import { moveCount } from "../../dist/shared/message-text.js";
import { jobToSimulate } from "../support/reading.js";

process.env.TERM = "xterm";

function watched(screen) {
  const seen = { text: "", time: 0 };
  const display = new ProgressDisplay(
    { ...screen, write: (text) => (seen.text += text) },
    () => seen.time,
  );
  const sample = (seconds, moves, movesLeft, iteration = 3) => {
    seen.time = 1000 * seconds;
    display.show({ kind: "sampling", iteration, moves, movesLeft });
  };
  return { seen, display, sample };
}

test("a terminal gets a bar with the time left, from the speed since it began alone", (t) => {
  const { seen, display, sample } = watched({ isTTY: true, columns: 76 });
  sample(0, 4e7, 6e7);
  sample(5, 5e7, 5e7);
  const bar = "[##########----------] 50%, about 25 s left, 2.0 million moves/s";
  t.true(seen.text.endsWith(bar));
  display.show({ kind: "note", message: "Hello." });
  t.true(seen.text.endsWith(`\r\x1b[KHello.\n${bar}`));
  display.close();
  t.true(seen.text.endsWith("\r\x1b[K"));
});

test("the speed is that of this iteration and the last, so a slow start is forgotten", (t) => {
  const { seen, sample } = watched({ isTTY: true });
  sample(0, 0, 9e7, 1);
  sample(60, 1e6, 9e7, 2);
  sample(61, 3e6, 9e7, 3);
  sample(62, 5e6, 2e7, 3);
  t.regex(seen.text, /about 10 s left, 2\.0 million moves\/s$/);
});

test("counts of moves are spelt with two digits", (t) => {
  t.deepEqual(
    [0, 816, 99_700, 999_000, 2.14e9, 3e15].map(moveCount),
    ["0", "820", "100 thousand", "1 million", "2.1 billion", "3.0e+15"].map(
      (each) => `${each} moves`,
    ),
  );
});

test("a log gets few plain lines, and each warning once", (t) => {
  const { seen, display, sample } = watched({});
  for (let second = 0; second <= 20; second++) sample(second, 1e6 * second, 1e6 * (300 - second));
  for (let i = 0; i < 2; i++) display.diagnose({ warning: true, message: "Too\x1b[2Jcold." });
  t.is(
    seen.text,
    "In iteration 3: 5%, about 5 min left, 1.0 million moves/s\nWarning: Too [2Jcold.\n",
  );
});

test.serial("a run that gave up sets exit code 3", async (t) => {
  const job = await jobToSimulate({ potential: "lj", density: 0.5 });
  const codes = [];
  const { log } = console;
  console.log = () => {};
  t.teardown(() => (console.log = log));
  for (const gaveUp of [false, true]) {
    await atTerminal("run", async () => ({
      job,
      outcome: Outcome.create({ gaveUp, states: [{}] }),
    }));
    codes.push(process.exitCode);
  }
  process.exitCode = undefined;
  t.deepEqual(codes, [undefined, EXIT.notConverged]);
});
