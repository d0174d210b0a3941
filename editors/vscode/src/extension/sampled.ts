// Opens one of the random runs of a statistical spec.

import type { TraceChoice } from "../common/report";
import { requests, type Spec } from "./protocol";
import type { Server } from "./server";
import { isBusy, type SpecStore } from "./specs";

/** Has the spec's trace be the run that comes so much later than the first, if there is one. */
export async function chooseRun(
  server: Server,
  specs: SpecStore,
  target: { uri: string; spec: string },
  later: number,
): Promise<boolean> {
  const trace: TraceChoice = later === 0 ? "any" : { another: later };
  const known = await server.request(requests.trace, target).catch(() => undefined);
  if (JSON.stringify(known?.choice) === JSON.stringify(trace)) return true;
  // The same seed gives the same runs again.
  await server.execute("verify", { ...target, mode: { trace } });
  return (await settled(specs, target.uri, target.spec))?.hasTrace === true;
}

function settled(specs: SpecStore, uri: string, name: string): Promise<Spec | undefined> {
  return new Promise((resolve) => {
    const look = (): void => {
      const spec = specs.find(uri, name);
      if (spec !== undefined && isBusy(spec)) return;
      subscription.dispose();
      resolve(spec);
    };
    const subscription = specs.onDidChange(look);
    look();
  });
}
