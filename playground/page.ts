// The page's elements, and the small things that both of its views do with them.

export function element<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`The page has no #${id}.`);
  return found;
}

export function tell(message: string, isError = false): void {
  const box = element("message", HTMLElement);
  box.textContent = message;
  box.classList.toggle("error", isError);
}

export function tellError(error: unknown): void {
  tell(error instanceof Error ? error.message : String(error), true);
}

export const short = (value: number, digits = 3): string => String(Number(value.toPrecision(digits)));

export function showStatus({ status, objective }: { status: string; objective: number }, began: number): void {
  const box = element("status", HTMLElement);
  const elapsed = performance.now() - began;
  box.textContent = `${status}, objective ${short(objective, 6)}\nsolved and drawn in ${elapsed.toFixed(0)} ms`;
  box.dataset.elapsed = String(elapsed);
}

/** Runs `work` at once, or one more time after the current run. A dragged slider thus never builds a backlog. */
export function latestOnly(work: () => Promise<void>): () => void {
  let [running, again] = [false, false];
  const request = (): void => {
    again = running;
    if (running) return;
    running = true;
    void work()
      .catch(tellError)
      .finally(() => {
        running = false;
        if (again) request();
      });
  };
  return request;
}
