import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";

/** The README and the manual of the package in `root`. */
export function pagesIn(root) {
  const names = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)];
  return names
    .filter((name) => name.endsWith(".md"))
    .map((name) => ({ name, text: readFileSync(join(root, name), "utf8") }));
}

/** Each block of code, with the file that the sentence before it names, and the `text` block that follows it. */
export function blocksOf(text) {
  const pattern = /(?:as\s`([\w.-]+)`[^`\n]*\n\n)?^```(\w+)\n([^]*?)^```(?:\n\n```text\n([^]*?)^```)?/gm;
  return [...text.matchAll(pattern)].map(([, file, language, code, printed]) => ({ file, language, code, printed }));
}

export function brokenLinksIn(root) {
  const anchorsOf = (text) =>
    text.match(/(?<=^#+ ).*/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, "")
        .replaceAll(" ", "-"),
    );
  return pagesIn(root).flatMap(({ name, text }) =>
    [...text.matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = join(root, file ? join(dirname(name), file) : name);
      return existsSync(target) && (!anchor || anchorsOf(readFileSync(target, "utf8")).includes(anchor))
        ? []
        : `${name}: ${link}`;
    }),
  );
}
