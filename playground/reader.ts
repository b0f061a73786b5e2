// The worker that holds the user's files. It reads them and lays graphs out, so that the page stays responsive.
import { expose } from "comlink";
import { type ParsedProblem, parseProblem, parseText } from "netpde/formats";
import { layout } from "netpde/plot";
import { offersFor } from "./offers/index.js";
import type { NamedFile, Offer } from "./offers/offer.js";
import { formatted, jsonOf } from "./common/text.js";

/** A problem's text, or the names of the uses for a bare network. Neither comes for files that the present problem names. */
export type Opened = { text?: string; offers?: string[]; warnings: string[] };

let [files, offers] = [new Array<NamedFile>(), new Array<Offer>()];

function problemIn({ name, contents }: NamedFile): Opened | undefined {
  const head = typeof contents === "string" ? contents : new TextDecoder().decode(contents.slice(0, 99));
  if (!/^[^\w"]{0,9}\{/.test(head)) return undefined;
  const { text, warnings } = parseText(contents);
  if (!/"kind"\s*:\s*"(elliptic|parabolic|supply|transport)"/i.test(text)) return undefined;
  if (jsonOf(text)?.status !== undefined) throw new Error(`${name} is a result. Drop the problem that it came from.`);
  return { text, warnings };
}

const reader = {
  /** `present` is the text of the user's own problem so far, if there is one. */
  open(dropped: NamedFile[], present: string): Opened {
    const problem = dropped.map(problemIn).find(Boolean);
    const isNamed = ({ name }: NamedFile): boolean =>
      ['"', "/", "\\"].some((before) => present.includes(before + JSON.stringify(name).slice(1)));
    if (!problem && offers.length === 0 && dropped.every(isNamed)) {
      files = [...dropped, ...files];
      return { warnings: [] };
    }
    offers = problem ? [] : offersFor(dropped);
    files = dropped;
    return problem ?? { offers: offers.map(({ name }) => name), warnings: [] };
  },

  async start(offer: number): Promise<{ text: string; madeUp: string }> {
    const { problem, madeUp } = await offers[offer].start();
    return { text: formatted(problem), madeUp };
  },

  /** As the command line reads it. */
  async read(text: string): Promise<ParsedProblem<"any">> {
    const used = new Set<NamedFile>();
    const open = (path: string): NamedFile["contents"] => {
      const found = files.find(({ name }) => name === path.split(/[\\/]/).at(-1));
      if (!found) throw new Error(`The problem names the file ${path}. Drop it here too.`);
      used.add(found);
      return found.contents;
    };
    const { problem, warnings } = await parseProblem(text, { kind: "any", open });
    const unused = offers.length > 0 ? files.filter((file) => !used.has(file)) : [];
    return {
      problem,
      warnings: [
        ...warnings,
        ...unused.map(({ name }) => `${name} was dropped too, but this problem does not use it.`),
      ],
    };
  },

  layout,
};

export type Reader = typeof reader;
expose(reader);
