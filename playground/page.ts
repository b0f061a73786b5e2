// The small things that all parts of the page do with its elements.

export function element<Kind extends Element>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`The page has no #${id}.`);
  return found;
}

export const box = (id: string): HTMLElement => element(id, HTMLElement);
export const input = (id: string): HTMLInputElement => element(id, HTMLInputElement);

/** A new element. Its texts stay text. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Shows a text beside the pointer, or hides it. */
export function showTip(text: string | undefined, { clientX, clientY }: MouseEvent): void {
  const tip = box("tip");
  [tip.hidden, tip.textContent] = [!text, text ?? ""];
  tip.style.left = `${String(Math.max(0, Math.min(clientX + 12, innerWidth - tip.offsetWidth - 4)))}px`;
  tip.style.top = `${String(Math.max(0, clientY - tip.offsetHeight - 10))}px`;
}

export function download(name: string, pieces: string[], type: string): void {
  const href = URL.createObjectURL(new Blob(pieces, { type }));
  make("a", { href, download: name }).click();
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, 60_000);
}

/** Runs `work` at once, or one more time after the current run. A dragged slider thus never builds a backlog. */
export function latestOnly(work: (isOutdated: () => boolean) => Promise<void>): () => void {
  let [running, again] = [false, false];
  const request = (): void => {
    again = running;
    if (running) return;
    running = true;
    void work(() => again).finally(() => {
      running = false;
      if (again) request();
    });
  };
  return request;
}
