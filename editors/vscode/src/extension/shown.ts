// Keeps the sweep, or the plots, that the panel shows up to date with their spec.

import type { ToPanel } from "../common/messages";
import { follow, type Identity } from "./follow";
import type { FileSpecs, Spec } from "./protocol";

export class ShownResult {
  /** As it was last seen. */
  spec?: Identity;
  /** In the current text, which may not have it. */
  private current?: Spec;
  /** The standing of the spec that the panel's result goes with. */
  private fetched?: string;

  constructor(
    private readonly ask: (target: { uri: string; spec: string }) => Promise<ToPanel>,
    private readonly outdated: ToPanel,
    private readonly post: (message: ToPanel) => void,
  ) {}

  choose(spec?: Spec): void {
    this.spec = spec && { name: spec.name, formula: spec.formula };
    this.current = spec;
    this.fetched = undefined;
  }

  /** Withdraws the result at once if it is about another text. `known` were the specs before. */
  follow(file: FileSpecs, known: Identity[]): void {
    if (this.spec === undefined) return;
    const found = follow(this.spec, known, file.specs);
    const current = found && file.specs.find(({ name }) => name === found.name);
    if (current?.key !== this.current?.key) {
      this.fetched = undefined;
      this.post(this.outdated);
    }
    this.current = current;
    if (current) this.spec = { name: current.name, formula: current.formula };
  }

  /** It can be large, so it is fetched only if it has changed, or `again`. */
  async fetch(uri: string, again = false): Promise<void> {
    const { current } = this;
    if (current === undefined || (!again && standing(current) === this.fetched)) return;
    const news = await this.ask({ uri, spec: current.name }).catch(() => undefined);
    if (!news || this.current?.key !== current.key || this.current.name !== current.name) return;
    this.fetched = standing(current);
    this.post(news);
  }
}

function standing({ name, key, state, pointsDone, seconds }: Spec): string {
  return JSON.stringify([name, key, state, pointsDone, seconds]);
}
