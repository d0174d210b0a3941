// Keeps the sweep that the panel shows up to date with its spec.

import type { ToPanel } from "../common/messages";
import { follow, type Identity } from "./follow";
import { type FileSpecs, requests, type Spec } from "./protocol";
import type { Server } from "./server";

export class ShownSweep {
  /** As it was last seen. */
  spec?: Identity;
  /** In the current text, which may not have it. */
  private current?: Spec;
  /** The standing of the spec that the panel's points go with. */
  private fetched?: string;

  constructor(
    private readonly server: Server,
    private readonly post: (message: ToPanel) => void,
  ) {}

  choose(spec?: Spec): void {
    this.spec = spec && { name: spec.name, formula: spec.formula };
    this.current = spec;
    this.fetched = undefined;
  }

  /** Withdraws the points at once if they are about another text. `known` were the specs before. */
  follow(file: FileSpecs, known: Identity[]): void {
    if (this.spec === undefined) return;
    const found = follow(this.spec, known, file.specs);
    const current = found && file.specs.find(({ name }) => name === found.name);
    if (current?.key !== this.current?.key) {
      this.fetched = undefined;
      this.post({ kind: "sweepOutdated" });
    }
    this.current = current;
    if (current) this.spec = { name: current.name, formula: current.formula };
  }

  /** A sweep can be large, so it is fetched only if it has changed, or `again`. */
  async fetch(uri: string, again = false): Promise<void> {
    const { current } = this;
    if (current === undefined || (!again && standing(current) === this.fetched)) return;
    const asked = this.server.request(requests.sweep, { uri, spec: current.name });
    const sweep = await asked.catch(() => undefined);
    if (!sweep || this.current?.key !== current.key || this.current.name !== current.name) return;
    this.fetched = standing(current);
    this.post({ kind: "sweep", sweep });
  }
}

function standing({ name, key, state, pointsDone, seconds }: Spec): string {
  return JSON.stringify([name, key, state, pointsDone, seconds]);
}
