// The platform that a program runs on, in VS Code's words. Node's own may be another, as under
// Rosetta or when the server was cross-compiled.

const elfMachines: Record<number, string> = { 0x3e: "x64", 0xb7: "arm64", 0x28: "armhf" };
const machMachines: Record<number, string> = { 0x1000007: "x64", 0x100000c: "arm64" };
const peMachines: Record<number, string> = { 0x8664: "x64", 0xaa64: "arm64" };
/** An ELF program names its loader right after its headers. */
const ELF_START = 4096;

export function platformOf(program: Buffer): string | undefined {
  const named = (system: string, machine?: string): string | undefined =>
    machine && `${system}-${machine}`;
  if (program.length < 64) return undefined;
  if (program.toString("latin1", 0, 4) === "\x7fELF") {
    const usesMusl = program.subarray(0, ELF_START).includes("/ld-musl-");
    return named(usesMusl ? "alpine" : "linux", elfMachines[program.readUInt16LE(18)]);
  }
  if (program.readUInt32LE(0) === 0xfeedfacf) {
    return named("darwin", machMachines[program.readUInt32LE(4)]);
  }
  const header = program.subarray(program.readUInt32LE(0x3c));
  const isPe = program.toString("latin1", 0, 2) + header.toString("latin1", 0, 4) === "MZPE\0\0";
  return isPe && header.length >= 6
    ? named("win32", peMachines[header.readUInt16LE(4)])
    : undefined;
}
