// Bundles the extension and its panel into `dist`.

import { build, type BuildOptions } from "esbuild";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

export const root = path.join(__dirname, "..");

export async function bundle(): Promise<void> {
  const common = {
    absWorkingDir: root,
    outdir: "dist",
    bundle: true,
    minify: true,
    metafile: true,
    logLevel: "warning",
  } satisfies BuildOptions;
  const results = await Promise.all([
    build({
      ...common,
      entryPoints: { extension: "src/extension/main.ts" },
      platform: "node",
      target: "node20",
      external: ["vscode"],
    }),
    build({
      ...common,
      entryPoints: { panel: "src/panel/main.tsx" },
      target: "es2022",
    }),
  ]);
  const inputs = results.flatMap((result) => Object.keys(result.metafile.inputs));
  writeFileSync(path.join(root, "dist/THIRD-PARTY.txt"), licences(inputs));
}

/** The licence of every package that went into a bundle. */
function licences(inputs: string[]): string {
  const packages = inputs.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  return [...new Set(packages)]
    .sort()
    .map((folder) => {
      const file = readdirSync(path.join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
      if (file === undefined) throw new Error(`${folder} has no licence file`);
      const name = folder.replace(/^.*node_modules\//, "");
      return `=== ${name} ===\n\n${readFileSync(path.join(root, folder, file), "utf8")}`;
    })
    .join("\n\n");
}

if (require.main === module) void bundle();
