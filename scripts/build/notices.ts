// The licence notices of everything that the package bundles.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";

export interface Part {
  name: string;
  licence: string;
  /** Without a file of its own, a part gets the standard text of its licence with these holders. */
  holders: string;
  folder?: string;
}

/** Files that have the standard text of a licence. */
const STANDARD = { MIT: "LICENSE", ISC: "node_modules/d3-force/LICENSE" };

function textOf({ name, licence, holders, folder }: Part): string {
  const files =
    folder === undefined
      ? []
      : readdirSync(folder, { withFileTypes: true }).filter(
          (own) => own.isFile() && /^(licen[cs]e|copying|notice)/i.test(own.name),
        );
  // Of a choice of licences, netpde takes the MIT licence.
  const isChoice = /MIT/.test(licence) && !/AND/.test(licence) && files.some((own) => /MIT/i.test(own.name));
  const taken = files.filter((own) => !isChoice || /MIT|notice/i.test(own.name));
  if (folder !== undefined && taken.length > 0)
    return taken.map((own) => readFileSync(join(folder, own.name), "utf8")).join("\n");
  const [, standard] = Object.entries(STANDARD).find(([own]) => licence.includes(own)) ?? [];
  if (standard)
    return `Copyright (c) ${holders}\n\n${readFileSync(standard, "utf8").replace(/^[^]*?(?=Permission)/, "")}`;
  // This licence asks for no notice beside compiled code.
  if (licence === "Zlib") return `Copyright (c) ${holders}`;
  throw new Error(`${name} has no licence file, and its licence ${licence} needs one.`);
}

/** Parts with the same notice share it. */
export function noticesOf(parts: readonly Part[]): string {
  const byText = new Map<string, string[]>();
  for (const part of parts.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const text = textOf(part).replaceAll("\r", "").trim();
    byText.set(text, [...(byText.get(text) ?? []), `${part.name} (${part.licence})`]);
  }
  return Array.from(byText, ([text, names]) => `${"=".repeat(80)}\n${names.join("\n")}\n\n${text}\n\n`).join("");
}

/** What the WebAssembly of the packages highs and epanet-js was compiled from, beyond what their own files credit. */
const COMPILED_IN: Part[] = [
  {
    name: "EPANET, in epanet-js",
    licence: "MIT",
    holders: "the AUTHORS of OWA-EPANET, https://github.com/OpenWaterAnalytics/EPANET",
  },
  { name: "Emscripten, in highs and epanet-js", licence: "MIT", holders: "2010-2014 Emscripten authors" },
  { name: "musl, in highs and epanet-js", licence: "MIT", holders: "2005-2020 Rich Felker, et al." },
  { name: "cuPDLP-C, in HiGHS", licence: "MIT", holders: "2023 COPT-Public" },
  { name: "pdqsort, in HiGHS", licence: "Zlib", holders: "Orson Peters" },
];

interface Manifest {
  name: string;
  version: string;
  license: string;
  author?: string | { name: string };
}

export function packageNotices(builds: readonly Metafile[]): string {
  const inputs = builds.flatMap(({ outputs }) =>
    Object.values(outputs).flatMap((output) =>
      Object.keys(output.inputs).filter((path) => output.inputs[path].bytesInOutput > 0),
    ),
  );
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const packages = Array.from(folders, (folder): Part => {
    const {
      name,
      version,
      license,
      author = `the authors of ${name}`,
    } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Manifest;
    return {
      name: `${name} ${version}`,
      licence: license,
      holders: typeof author === "string" ? author : author.name,
      folder,
    };
  });
  return [
    "netpde bundles the following in dist/ and standalone/.\n",
    noticesOf([...packages, ...COMPILED_IN]),
    readFileSync("pkg/NOTICES.txt", "utf8"),
  ].join("\n");
}
