/* global document, DOMParser */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import test from "ava";
import { chromium } from "playwright-core";
import { reportFiles } from "../../dist/results/report/page.js";
import { writeReport } from "../../dist/coordinator/write-results.js";
import { testNeeding } from "../support/needs.js";
import { molecularInversion } from "../support/molecular-outcomes.js";
import { inversion, scatteringFit, splineOf } from "../support/outcomes.js";
import { iozi, scratch, storedRun } from "./stored-run.js";

const browserTest = testNeeding("chromium");
let browser;

test.after.always(() => browser?.close());

/** Opens the report with no network, and fails the test if the page asks for or complains of anything. */
async function opened(t, run, width = 1280) {
  browser ??= await chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  });
  const dir = await storedRun(t, run);
  const url = pathToFileURL(await writeReport(dir)).href;
  const page = await browser.newPage({ offline: true, viewport: { width, height: 800 } });
  t.teardown(() => page.close());
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url() === url || complaints.push(request.url()));
  await page.goto(url, { timeout: 120_000 });
  t.deepEqual(complaints, []);
  const texts = (selector) => page.locator(selector).allTextContents();
  return { dir, page, texts };
}

const WARNING = { code: "bin-position-inferred", warning: true, message: "Give --bin-position." };

browserTest(
  "the report opens offline, with the verdict and warnings first and every plot labelled",
  async (t) => {
    const { texts } = await opened(t, inversion({ outcome: { diagnostics: [WARNING] } }));
    t.deepEqual(await texts("#verdict"), ["Converged after 8 iterations. Mind the warning."]);
    t.deepEqual(await texts("#next .warning"), ["Give --bin-position. bin-position-inferred"]);
    t.deepEqual(await texts("svg > title"), [
      "Pair potential",
      "Radial distribution function",
      "Structure factor",
      "Convergence",
      "Pressure",
    ]);
    t.deepEqual(await texts('[aria-label="x-axis label"]'), [
      "distance r / (input unit)",
      "distance r / (input unit)",
      "wave number q / (input unit)⁻¹",
      "iteration",
      "iteration",
    ]);
    t.deepEqual(await texts('[aria-label="y-axis label"]'), [
      "u(r) / kT",
      "error / kT",
      "g(r)",
      "residual",
      "S(q)",
      "residual",
      "energy / kT",
      "misfit of g",
      "pressure βp / n",
    ]);
    t.deepEqual(await texts("pre"), [
      "iozi export DIR --format lammps --out u.table",
      "iozi resume DIR --tolerance 0.003",
      "iozi invert --g 'my g.dat' --density 0.8 --out DIR",
    ]);
  },
);

browserTest(
  "a mixture of four species at two states shows each state's fit, and fits a narrow screen",
  async (t) => {
    const run = inversion({
      species: ["A", "B", "C", "D"],
      states: ["dense", "thin"],
      dimension: 2,
    });
    const { page, texts } = await opened(t, run, 360);
    t.is(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    t.regex((await texts("header p"))[0], /two dimensions, at 2 state points/);
    const labels = await texts("section:has(h2:text('thin')) svg text");
    t.is(labels.filter((label) => /^[A-D]-[A-D]$/.test(label)).length, 2 * 10);
  },
);

browserTest("names and messages stay text, in the page and in each SVG", async (t) => {
  const text = `</title></svg><script>alert("x")</script><img src='y'> &amp; ]]>`;
  const run = inversion({
    species: ["<b>", "&"],
    states: [text, "bell\u0007"],
    outcome: { verdict: text, diagnostics: [{ ...WARNING, code: text, message: text }] },
  });
  Object.assign(run.job, { command: [text], readings: [text] });
  const { dir, page, texts } = await opened(t, run);
  t.is(await page.locator("script, img").count(), 0);
  t.deepEqual(await texts("li"), [text]);
  t.true((await texts("svg text")).includes("<b>-&"));
  const plots = readdirSync(dir).filter((name) => name.endsWith(".svg"));
  t.is(plots.length, 7);
  for (const name of plots) {
    const strays = await page.evaluate(
      (svg) =>
        new DOMParser()
          .parseFromString(svg, "image/svg+xml")
          .querySelectorAll("parsererror, script, img").length,
      readFileSync(join(dir, name), "utf8"),
    );
    t.is(strays, 0, name);
  }
});

browserTest("before the first iteration ends the report shows the targets", async (t) => {
  const { texts } = await opened(t, { job: inversion().job });
  t.deepEqual(await texts("#verdict"), ["No iteration has ended yet."]);
  t.deepEqual(await texts("svg > title"), ["Radial distribution function", "Structure factor"]);
});

browserTest(
  "a run that gave up, with a flat potential and figures that are zero or not finite, still draws",
  async (t) => {
    const iterations = [
      { iteration: 1, residual: Infinity, noise: NaN, pressures: [{ value: NaN }] },
    ];
    const run = inversion({
      potentials: [splineOf(() => 0, 0)],
      outcome: { converged: false, gaveUp: true, verdict: "It froze.", iterations },
    });
    const { page, texts } = await opened(t, run);
    t.deepEqual(await texts("#verdict.bad"), ["It froze."]);
    t.notRegex(await page.content(), /NaN|Infinity|undefined/);
  },
);

browserTest("a fit to scattering data shows each curve, the units and the prior", async (t) => {
  const { page, texts } = await opened(t, scatteringFit(["S", "I"]), 360);
  t.is(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  t.deepEqual((await texts("svg > title")).slice(1, 3), ["Measured S", "Measured I"]);
  t.deepEqual((await texts('[aria-label="x-axis label"]')).slice(0, 2), [
    "distance r / Å",
    "wave number q / Å⁻¹",
  ]);
  t.deepEqual(await texts('[aria-label="second y-axis label"]'), ["u(r) / K", "K"]);
  const [potential, , intensity, g] = await texts("figcaption");
  t.regex(potential, /error comes more from the prior than from noise/);
  t.regex(intensity, /a scale of 37.000 ± 0.012/);
  t.regex(g, /A prediction/);
  const height = async (label) =>
    (await page.locator("svg").first().getByText(label, { exact: true }).first().boundingBox()).y;
  // 100 K is 1.18 kT at 85 K.
  const share =
    ((await height("100")) - (await height("1.5"))) /
    ((await height("0.5")) - (await height("1.5")));
  t.true(Math.abs(share - (1.5 - 100 / 85)) < 0.02, String(share));
  t.notRegex(await page.content(), /NaN|undefined|misfit of g/i);
});

browserTest(
  "the verdict, u(r) and the remedy fill the first screen, and each is said once",
  async (t) => {
    const finding = "Two curves cannot fix three potentials.";
    const run = scatteringFit(["F"], { species: ["A", "B"] });
    Object.assign(run.outcome, {
      verdict: `Converged after 8 iterations. The result may be wrong (pairs-underdetermined): ${finding}`,
      diagnostics: [
        { code: "pairs-underdetermined", warning: true, message: `${finding} Add contrasts.` },
        ...Array(5).fill({ code: "size-inferred", warning: false, message: "A note." }),
      ],
    });
    const { page, texts } = await opened(t, run);
    for (const width of [1280, 390]) {
      await page.setViewportSize({ width, height: 800 });
      for (const part of ["#verdict.bad", "svg", "#next"]) {
        const { y, height } = await page.locator(part).first().boundingBox();
        t.true(y + height < 800, `${part} at a width of ${width}`);
      }
    }
    t.is((await texts("body"))[0].split(finding).length, 2);
    t.deepEqual(await texts("#next pre"), []);
  },
);

browserTest(
  "each bonded type has its plots, and no text leaves its figure or meets another",
  async (t) => {
    const run = molecularInversion({ states: ["hot", "cold"] });
    run.job.lengthUnit = "nm";
    Object.assign(run.job.options, { temperature: 300, energyUnit: "kJ/mol" });
    const { dir, page, texts } = await opened(t, run, 360);
    t.is(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    t.deepEqual(
      readdirSync(dir).filter((name) => name.startsWith("angle")),
      ["angle.1.dist.cold.svg", "angle.1.dist.hot.svg", "angle.1.svg"],
    );
    const labels = await texts('[aria-label$="-axis label"]');
    t.true(
      ["bond length r / nm", "dihedral φ / degrees", "P(θ) / degree⁻¹"].every((label) =>
        labels.includes(label),
      ),
    );
    const strays = await page.evaluate(() =>
      [...document.querySelectorAll("svg")].flatMap((svg) => {
        const frame = svg.getBoundingClientRect();
        const all = [...svg.querySelectorAll("text")].map((text) => [
          text.textContent,
          text.getBoundingClientRect(),
        ]);
        const shared = (a, b) =>
          Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 &&
          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
        return all
          .filter(
            ([, box], i) =>
              box.left < frame.left - 1 ||
              box.right > frame.right + 1 ||
              all.slice(0, i).some(([, other]) => shared(box, other)),
          )
          .map(([text]) => `${svg.firstElementChild.textContent}: ${text}`);
      }),
    );
    t.deepEqual(strays, []);
  },
);

const plotOf = ({ job, outcome }, file) =>
  reportFiles(job, outcome).find(({ name }) => name === file)?.text;
const coloursIn = (svg, pattern) => [...svg.matchAll(pattern)].map(([, colour]) => colour);

test("a mixture's key has the colour of each band, and no target has that of a simulation", (t) => {
  const run = inversion({ species: ["A", "B"] });
  const potential = plotOf(run, "potential.svg");
  const bands = coloursIn(potential, /"band" fill="(#\w+)"/g);
  t.is(new Set(bands).size, 3);
  t.deepEqual(coloursIn(potential, /stroke="(#\w+)" stroke-width="12"/g), bands);
  const targets = coloursIn(plotOf(run, "g.svg"), /"symbols" fill="none" stroke="(#\w+)"/g);
  t.true(targets.length === 3 && targets.every((colour) => !bands.includes(colour)));
});

test("S at long waves alone is shown only against a target, and says what it is", (t) => {
  const run = inversion();
  const [fit] = run.outcome.states[0].fits;
  fit.s = fit.targetS = { x: [1, 2, 2.8], y: [0.06, 0.065, 0.08], error: [] };
  t.regex(plotOf(run, "S.svg"), /at long waves[^]*>0\.08</);
  delete fit.targetS;
  t.is(plotOf(run, "S.svg"), undefined);
});

test("a known potential is drawn, with the difference from it to scale", (t) => {
  const run = inversion();
  const { x, y } = run.outcome.pairs[0].table;
  const value = { x, y: y.map((u, i) => u + 0.2 * (2.5 - x[i])) };
  run.job.pairs[0].compared = { form: { $case: "table", value } };
  const lower = plotOf(run, "potential.svg").split("<clipPath").at(-1);
  const heightOf = (text) =>
    Number(new RegExp(`y="([\\d.]+)" dy="0.35em">${text}<`).exec(lower)[1]);
  const across = /<text x="([\d.]+)" y="\d+">1\.5</.exec(lower)[1];
  const line = /"line".*? d="M([^"]+)"/.exec(lower)[1].split("L");
  const drawn = line.find((place) => place.startsWith(`${across},`)).split(",")[1];
  t.true(Math.abs(drawn - heightOf("−0.2")) < 0.5);
  t.regex(plotOf(run, "report.html"), /Off the known u, at most \/ kT<\/dt><dd>0\.2[89]</);
});

test("a dihedral that is fixed only around trans has a band at each end, and a strip between", (t) => {
  const run = molecularInversion();
  Object.assign(run.outcome.bonded[2], { extrapolatedBelow: 100, extrapolatedAbove: -100 });
  const [, upper] = plotOf(run, "dihedral.1.svg").split("<clipPath");
  t.deepEqual(upper.match(/(?<=aria-label=")(band|strip)/g), ["strip", "band", "band"]);
});

test("a longer run is advised only where the simulation makes much of the error", (t) => {
  const run = inversion();
  t.regex(plotOf(run, "report.html"), /simulate longer/);
  const [pair] = run.outcome.pairs;
  pair.simulationError = pair.simulationError.map((error) => error / 2);
  t.regex(plotOf(run, "report.html"), /that takes better data/);
});

test("an intensity that spans decades has a logarithmic axis, with or without a model", (t) => {
  const { job, outcome } = scatteringFit(["I", "F"]);
  outcome.states[0].curves[0].data.y[70] = -0.01;
  for (const run of [[job, outcome], [job]]) {
    const text = (file) => reportFiles(...run).find(({ name }) => name === file).text;
    t.regex(text("fit-I.svg"), />0\.01<.*>0\.1<.*>1<.*>10</);
    t.is(text("fit-F1.svg").includes("residual / error"), run.length === 2);
    t.regex(text("report.html"), /have no place on the logarithmic axis/);
    t.notRegex(text("report.html"), /NaN/);
  }
});

test("the plot of a long repulsion reaches in to where the neighbours are", (t) => {
  const value = { name: "yukawa", parameters: { a: 200, kappa: 1, sigma: 0.3 } };
  const { job, outcome } = inversion({ potentials: [{ form: { $case: "named", value } }] });
  Object.assign(outcome.pairs[0], { extrapolatedBelow: 0, seed: [] });
  outcome.states[0].fits[0].g = { x: [1, 1.2, 2], y: [0, 2, 1], error: [] };
  outcome.states[0].fits[0].targetG = undefined;
  const { text } = reportFiles(job, outcome).find(({ name }) => name === "potential.svg");
  t.regex(text, /<text x="[\d.]+" y="88">1\.0</);
});

test("the size of the report does not grow with the bins, and an outlier survives thinning", (t) => {
  const size = (bins) => reportFiles(...Object.values(inversion({ bins }))).at(-1).text.length;
  t.true(size(4096) < 1.1 * size(400));
  const { job, outcome } = inversion({ bins: 4096 });
  const { g, targetG } = outcome.states[0].fits[0];
  g.y[2001] = targetG.y[2001] = 9;
  const svg = reportFiles(job, outcome).find(({ name }) => name === "g.svg").text;
  const path = /aria-label="line".*? d="([^"]+)"/s.exec(svg)[1];
  t.true(Math.min(...path.match(/(?<=,)[\d.]+/g).map(Number)) < 25);
});

test("the command reports on a run that another process holds, and refuses a folder with none", async (t) => {
  const dir = await storedRun(t, inversion({ outcome: { finished: false } }));
  const { status, stdout } = iozi(dir, "report", dir);
  t.is(status, 0);
  t.regex(readFileSync(stdout.trim(), "utf8"), /If the run has stopped/);
  const refusal = iozi(dir, "report", scratch(t));
  t.is(refusal.status, 2);
  t.regex(refusal.stderr, /no run in this folder/);
});

test("--out puts the report elsewhere and leaves the run alone, but spares another run", async (t) => {
  const [dir, other] = [await storedRun(t, inversion()), await storedRun(t, inversion())];
  const before = readdirSync(dir, { recursive: true });
  const out = join(scratch(t), "new", "folder");
  t.is(iozi(dir, "report", dir, "--out", out).stdout.trim(), join(out, "report.html"));
  t.true(["report.html", "potential.svg"].every((name) => readdirSync(out).includes(name)));
  t.deepEqual(readdirSync(dir, { recursive: true }), before);
  t.regex(iozi(dir, "report", dir, "--out", other).stderr, /holds another run/);
  t.regex(
    iozi(dir, "report", dir, "--out", join(out, "report.html")).stderr,
    /another folder with --out/,
  );
});
