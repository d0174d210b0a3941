// Builds a VSIX for one platform, with the server inside.

import { createVSIX } from "@vscode/vsce";
import { cpSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { bundle, root } from "./bundle";
import { platformOf } from "./platform";

const repository = path.join(root, "../..");
const shipped = ["README.md", "dist", "languages", "media", "walkthrough"];

/** A path from the command line, which npm does not run in the caller's folder. */
export function argumentPath(argument: string): string {
  return path.resolve(process.env.INIT_CWD ?? ".", argument);
}

export async function pack(server: string, out: string, platform?: string): Promise<void> {
  if (!statSync(server, { throwIfNoEntry: false })?.isFile()) {
    throw new Error(`there is no server binary at ${server}; build it with \`cargo build\``);
  }
  const target = platform ?? platformOf(readFileSync(server));
  if (target === undefined) {
    throw new Error(`cannot tell which platform ${server} is for; name it with --target`);
  }
  await bundle();
  const stage = mkdtempSync(path.join(tmpdir(), "ananke-vsix-"));
  try {
    for (const name of shipped) {
      cpSync(path.join(root, name), path.join(stage, name), { recursive: true });
    }
    const binary = target.startsWith("win32") ? "ananke.exe" : "ananke";
    cpSync(server, path.join(stage, "server", binary), { dereference: true });
    cpSync(path.join(repository, "examples/first.tas"), path.join(stage, "walkthrough/first.tas"));

    const licences = ["LICENSE-MIT", "LICENSE-APACHE"].map((name) =>
      readFileSync(path.join(repository, name), "utf8"),
    );
    const choice = "Ananke is available under either of the two licences below, at your option.";
    writeFileSync(path.join(stage, "LICENSE.txt"), [choice, ...licences].join("\n\n"));

    const manifest = JSON.parse(readFileSync(path.join(root, "package.json"), "utf8"));
    const files = [...shipped, "server", "LICENSE.txt"];
    const buildOnly = { scripts: undefined, dependencies: undefined, devDependencies: undefined };
    const staged = JSON.stringify({ ...manifest, ...buildOnly, files }, undefined, 2);
    writeFileSync(path.join(stage, "package.json"), staged);

    await createVSIX({
      cwd: stage,
      packagePath: out,
      target,
      dependencies: false,
      allowMissingRepository: true,
    });
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}

async function main(): Promise<void> {
  const text = { type: "string" } as const;
  const { server, target, out } = parseArgs({
    options: { server: text, target: text, out: text },
  }).values;
  if (server === undefined) {
    throw new Error("usage: npm run package -- --server FILE [--target PLATFORM] [--out FILE]");
  }
  await pack(argumentPath(server), argumentPath(out ?? path.join(root, "ananke.vsix")), target);
}

if (require.main === module) {
  main().catch((error: Error) => {
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  });
}
