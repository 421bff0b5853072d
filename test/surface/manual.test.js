import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";

const MOST_WORDS = 23_000;

const read = (path) => readFileSync(path, "utf8");
const pages = readdirSync("docs", { recursive: true })
  .filter((name) => name.endsWith(".md"))
  .map((name) => join("docs", name));
const manual = ["README.md", ...pages];
const others = ["CHANGELOG.md", "CONTRIBUTING.md", "examples/README.md", "python/README.md"];

const proseOf = (page) => read(page).replace(/```[^]*?```/g, "");

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(
    ([, file, anchor]) => ({ page, path: file ? join(dirname(page), file) : page, anchor }),
  );

test("the manual keeps within its limit of words", (t) => {
  const words = manual.flatMap((page) => read(page).match(/\S+/g)).length;
  t.true(words <= MOST_WORDS, `It has ${words} words. Leave some out, and do not compress.`);
});

test("every link within the project leads to a file, and to a heading if it names one", (t) => {
  const links = [...manual, ...others].flatMap(linksOf);
  t.true(links.some(({ anchor }) => anchor));
  t.deepEqual(
    links.filter(
      ({ path, anchor }) => !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor)),
    ),
    [],
  );
});

test("the index lists every page", (t) => {
  const index = join("docs", "README.md");
  const listed = new Set([index, ...linksOf(index).map(({ path }) => path)]);
  t.deepEqual(
    pages.filter((page) => !listed.has(page)),
    [],
  );
});
