import path from "node:path";
import { test } from "node:test";
import type { Workbench } from "./workbench";

/** Each step starts where the last one ended, so the first failure ends the run, with a picture. */
export function steps(window: () => Workbench): (name: string, body: () => Promise<void>) => void {
  let failed = false;
  return (name, body) =>
    void test(name, async (context) => {
      if (failed) return context.skip("an earlier step failed");
      try {
        await body();
      } catch (error) {
        failed = true;
        const file = `${path.basename(process.argv[1], ".test.ts")}-failure.png`;
        const picture = path.join(__dirname, "../../.screenshots", file);
        await window().page.screenshot({ path: picture });
        throw error;
      }
    });
}
